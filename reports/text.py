"""A result for a person to read: the verdict first, then why, then the derivation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from generalized.kernel.proofs import preorder
from generalized.results.display import flat
from generalized.results.findings import NEGATIVE, POSITIVE, Finding
from generalized.results.text import shortened
from reports import sequences
from reports.lasso import Lasso, opens_as_lasso
from reports.outline import Entry, Options, Outline, Part

Line = list[tuple[str, str]]  # pieces of text, each with a style in rich's words

_SIGNS = {"elided": "⋯", "stuck": "✗ stuck here", "open": "⋯ not followed further"}


def headline(finding: Finding, width: int | None = None, why: bool = True) -> str:
    """One line that starts with the verdict."""
    claim = _on_one_line(finding, _claim(finding))
    qualifiers = _on_one_line(finding, _qualifiers(finding))
    if width is not None:
        # A long claim gives way, since it would mislead without what qualifies it.
        claim = shortened(claim, max(width - len(qualifiers), len(finding.verdict) + 1))
    text = claim + qualifiers
    if why and finding.notes and not finding.proofs:
        note = finding.notes[0].text
        text += ": " + _on_one_line(finding, quoted(note) if finding.saved else note)
    return text if width is None else shortened(text, width)


def _on_one_line(finding: Finding, text: str) -> str:
    return one_line(text if finding.saved else text.replace("\n", " "))


def _claim(finding: Finding) -> str:
    return finding.caption(0) if finding.proofs else finding.verdict


def _qualifiers(finding: Finding) -> str:
    """Return what must follow the claim on its line, in every format."""
    text = ""
    if finding.hearsay:
        text += " (unchecked)"
    if finding.reason:
        text += f" ({finding.reason})"
    if finding.reservation:
        text += f", but {finding.reservation}"
    return text


def _confined(finding: Finding, styled: Iterator[Line]) -> Iterator[Line]:
    """No text from a saved file may start a line of its own."""
    for line in styled:
        yield [(style, one_line(text)) for style, text in line] if finding.saved else line


def summary(finding: Finding, options: Options) -> Iterator[Line]:
    return _confined(finding, _summary(finding, options))


def lines(finding: Finding, options: Options) -> Iterator[Line]:
    return _confined(finding, _lines(finding, options))


def _colour(verdict: str) -> str:
    if verdict in POSITIVE:
        return "green"
    return "red" if verdict in NEGATIVE else "yellow"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}s" if count > 1 else f"{count} {noun}"


def _summary(finding: Finding, options: Options) -> Iterator[Line]:
    verdict = finding.verdict
    first = _claim(finding)
    if len(first) > 2000 and not options.full:
        first = first[:2000] + "… (--full shows it all)"
    yield [
        (f"bold {_colour(verdict)}", verdict),
        ("bold", first.removeprefix(verdict) + _qualifiers(finding)),
    ]
    yield [("dim", one_line(f"{finding.subject()}, {finding.setting()}"))]
    yield from ([("yellow", caveat)] for caveat in finding.caveats())
    if finding.listing == "answers" and len(finding.proofs) == 1:
        if finding.complete and not finding.saved and finding.caption(0) != verdict:
            yield [("", "There is no other answer.")]
    elif finding.listing and finding.proofs:
        count = len(finding.proofs)
        heading = _counted(count, finding.listing.removesuffix("s"))
        if finding.saved and not finding.closed:
            heading += " checked"
        elif not finding.complete:
            heading += " so far"
        yield [("bold", f"{heading}:")]
        yield from ([("", f"  {finding.caption(i)}")] for i in range(count))
    for conclusion in finding.conclusions[:1]:
        yield from ([("", f"  {line}")] for line in finding.problem.listed(conclusion))
    if output := finding.output():
        yield [("", one_line(output))]
    yield from _notes(finding)
    if not finding.saved and (standing := _standing(finding)):
        yield [("dim", standing)]


def _standing(finding: Finding) -> str | None:
    """Return what stands behind the claim that there is no derivation, or no other."""
    if finding.closed:
        what = "no other outcome" if finding.proofs else "no derivation"
        goals = _counted(finding.closed.size, "goal")
        return f"Checked: a closed table of {goals} shows that there is {what}."
    if finding.verdict in NEGATIVE:
        return "Unchecked: this verdict rests on the search alone."
    is_listed = finding.listing and finding.proofs and finding.caption(0) != "holds"
    # Grades aside, a graded program has one run, so its divergence needs no word on values.
    is_endless = finding.verdict == "diverges" and not finding.problem.has_resources
    if finding.complete and (is_listed or is_endless):
        what = "answer" if finding.listing == "answers" else "outcome"
        return f"Unchecked: that there is no other {what} rests on the search alone."
    return None


def _notes(finding: Finding) -> Iterator[Line]:
    source = finding.problem.source
    if finding.saved:
        source = replace(source, name=quoted(source.name))
    held = finding.held_for_ever
    if held == {} and finding.holdings:
        yield [("", "Nothing is held for ever: every resource is used, or may be discarded.")]
    for note in (*finding.notes, *(held or {}).values()):
        is_hearsay = finding.saved and note in finding.notes
        text = quoted(note.text) if is_hearsay else note.text
        yield [("bold", f"{source.place(note.span[0])}: " if note.span else ""), ("", text)]
        if note.span:
            yield from ([("", line)] for line in source.excerpt(note.span).split("\n"))


def _lines(finding: Finding, options: Options) -> Iterator[Line]:
    yield from _summary(finding, options)
    yield from sequences.lines(finding)
    if not finding.roots():
        return
    # Whoever asks for more nodes wants the premises that a lasso would fold.
    view = options.view or ("tree" if options.full or options.nodes else None)
    lassos = opens_as_lasso([Lasso.of(root) for root in finding.roots()], view)
    outline = Outline(finding, options.most(60), options.width(48), depth=14, lassos=lassos)
    key = [f"  {name} = {meaning}" for name, meaning in outline.legend()]
    if reading := outline.display.reading():
        key.insert(0, reading)
    if key:
        yield []
        yield from ([("dim", line)] for line in key)
    yield []
    size = finding.size
    title = f"Checked proof, {_counted(size, 'node')}" if size else finding.shows
    hints = ["--nodes N shows more, and --full all"] * outline.elided
    if any(part.lasso for part in outline.parts):
        title += ", as a lasso"
        hints = ["--view tree unfolds it", *["--view lasso --full shows every step"] * len(hints)]
    elif view == "lasso" and not lassos:
        hints.insert(0, "a tree, since it has no single loop")
    yield [("bold", title), ("dim", f" ({'; '.join(hints)})" if hints else ""), ("bold", ":")]
    for i, part in enumerate(outline.parts):
        if part.name or part.title:
            if i > 0:
                yield []
            yield [("bold", f"{part.name or part.title}:")]
        yield from _lasso(part, part.lasso) if part.lasso else _tree(part.root, "", "")


def _lasso(part: Part, lasso: Lasso) -> Iterator[Line]:
    def heading(name: str, count: int) -> Line:
        return [("bold", f"{name}, {_counted(count, 'step')}:")]

    if lasso.stem:
        yield heading("Stem", len(lasso.stem))
    for step in part.stem:
        yield from _tree(step, "   ", "     ")
    yield heading("Loop", len(lasso.loop))
    for step in part.loop:
        yield from _tree(step, "┌→ " if step is part.loop[0] else "│  ", "│    ")
    bud = part.root
    yield [("dim", "│  "), ("bold magenta", f"{bud.mark} "), ("", flat(bud.label))]
    # A line of its own, since after a long judgement it would be out of sight.
    yield [("dim", "└─ "), ("magenta", bud.annotation)]


def _tree(entry: Entry, first: str, rest: str) -> Iterator[Line]:
    yield [("dim", first), *_pieces(entry)]
    for premise in entry.premises:
        last = premise is entry.premises[-1]
        yield from _tree(premise, rest + ("└ " if last else "├ "), rest + ("  " if last else "│ "))


def _pieces(entry: Entry) -> Line:
    if entry.kind == "gap":
        return [("dim", f"⋮ {entry.remark}")]
    line: Line = []
    if entry.leading_mark:
        line.append(("bold magenta", f"{entry.leading_mark} "))
    if entry.rule and entry.kind != "part":
        line.append(("cyan", f"({entry.rule}) "))
    line.append(("", flat(entry.label)))
    if entry.annotation:
        line.append(("magenta", f"   {entry.annotation}"))
    if entry.kind == "part":
        line.append(("dim", f"   see {entry.part_name}"))
    elif entry.kind == "folded":
        line.append(("dim", f"   ⋯ {sum(1 for _ in preorder(entry.node)):,} nodes"))
    elif entry.kind in _SIGNS:
        line.append(("bold red" if entry.kind == "stuck" else "dim", f"   {_SIGNS[entry.kind]}"))
    return line


def printable(text: str) -> str:
    """Users' text must not reach a terminal as control codes."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def one_line(text: str) -> str:
    return printable(text).replace("\n", "\\n")


def quoted(text: str, quote: str = '"') -> str:
    """So that it cannot be taken for our own words."""
    return quote + one_line(text.replace("\\", "\\\\").replace(quote, f"\\{quote}")) + quote


def plain(styled: Iterator[Line]) -> str:
    return "".join(printable("".join(text for _, text in line)) + "\n" for line in styled)


def render(finding: Finding, options: Options) -> str:
    return plain(lines(finding, options))
