"""A result for a person to read: the verdict first, then why, then the derivation.

The headline is the verdict on one line. The summary is all that comes before the series and the
derivation. Hearsay is what a saved file says and nothing has checked.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from generalized.kernel.proofs import preorder
from generalized.results.display import REDEX, flat
from generalized.results.findings import NEGATIVE, POSITIVE, Finding
from generalized.results.text import counted, shortened
from reports import sequences
from reports.lasso import Lasso, opens_as_lasso
from reports.outline import Entry, Options, Outline, Part
from reports.steps import Listings, StepLine, listings_of, sign_of

Line = list[tuple[str, str]]  # pieces of text, each with a style in rich's words

_SIGNS = {"elided": "⋯", "stuck": "✗ stuck here", "open": "⋯ not followed further"}
_MARGINS = {"": "   ", "head": "┌▸ ", "shaft": "│  ", "tail": "└─ "}  # by the back edge's piece


def headline(finding: Finding, width: int | None = None, why: bool = True) -> str:
    """Return one line that starts with the verdict. With `why`, a negative one has its reason."""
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
    if finding.must:
        text += finding.which_runs()
    if finding.reason:
        text += f" ({finding.reason})"
    if finding.reservation:
        text += f", but {finding.reservation}"
    return text


def _confined(finding: Finding, styled: Iterator[Line]) -> Iterator[Line]:
    """Yield the lines so that no text from a saved file can start a line of its own."""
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
    for caveat in finding.caveats():
        yield [("yellow", caveat)]
    if finding.listing == "answers" and len(finding.proofs) == 1:
        if finding.complete and not finding.saved and finding.caption(0) != verdict:
            yield [("", "There is no other answer.")]
    elif finding.listing and finding.proofs:
        count = len(finding.proofs)
        heading = counted(count, finding.listing.removesuffix("s"))
        if finding.saved and not finding.closed:
            heading += " checked"
        elif not finding.complete:
            heading += " so far"
        yield [("bold", f"{heading}:")]
        for i in range(count):
            yield [("", f"  {finding.caption(i)}")]
    if finding.may_get_stuck and finding.verdict != "stuck":
        yield [("yellow", "Some run gets stuck. --must shows one.")]
    if finding.conclusions:
        for line in finding.problem.listed(finding.conclusions[0]):
            yield [("", f"  {line}")]
    if output := finding.output():
        yield [("", one_line(output))]
    yield from _notes(finding)
    if not finding.saved and (standing := _standing(finding)):
        yield [("dim", standing)]


def _standing(finding: Finding) -> str | None:
    """Return what stands behind the claim that there is no derivation, or no other."""
    if finding.must and finding.may_get_stuck:
        return "Checked: the rules allow this run, and none of them can take it further."
    if finding.closed:
        what = "no other outcome" if finding.proofs else "no derivation"
        if finding.must:
            what += ", and that no run gets stuck"
        goals = counted(finding.closed.size, "goal")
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
            for line in source.excerpt(note.span).split("\n"):
                yield [("", line)]


def _lines(finding: Finding, options: Options) -> Iterator[Line]:
    yield from _summary(finding, options)
    yield from sequences.lines(finding)
    if listings := listings_of(finding, options, options.most(60), options.width(100)):
        yield from _steps(finding, listings)
    elif finding.roots():
        yield from _derivation(finding, options)


def _steps(finding: Finding, listings: Listings) -> Iterator[Line]:
    hints = f"--view tree shows the {'checked proof' if finding.proofs else 'derivation'}"
    if listings.is_cut:
        hints += "; --nodes N shows more, and --full all"
    title = "The run" if finding.proofs else finding.shows
    lines = [line for listing in listings.shown for line in listing.lines]
    if any(role == REDEX for line in lines for role, _ in line.label):
        title += ", with each redex in ⟦ ⟧"
    yield []
    yield [("bold", title), ("dim", f" ({hints})"), ("bold", ":")]
    column = max(len(line.rule) for line in lines) + len("→ () ")
    for listing in listings.shown:
        if listing is not listings.shown[0]:
            yield []
        yield [("bold", listing.title)]
        has_loop = any(line.arrow for line in listing.lines)
        for line in listing.lines:
            yield [("magenta", _MARGINS[line.arrow] if has_loop else ""), *_step(line, column)]
    if listings.omission:
        yield []
        yield [("dim", listings.omission)]


def _step(step: StepLine, column: int) -> Line:
    style = {"stuck": "bold red", "back": "magenta", "instance": "magenta"}.get(step.kind, "dim")
    if not step.label:
        return [(style, step.note)]
    rule = f"{sign_of(step)} ({step.rule})" if step.rule else ""
    line = [("cyan", rule.ljust(column))]
    for role, text in step.label:
        line.append(("bold yellow", f"⟦{text}⟧") if role == REDEX else ("", text))
    return [*line, (style, f"   {step.note}")] if step.note else line


def _derivation(finding: Finding, options: Options) -> Iterator[Line]:
    view = options.view
    if not view and (options.full or options.nodes):
        view = "tree"  # whoever asks for more nodes wants the premises that a lasso would fold
    lassos = opens_as_lasso([Lasso.of(root) for root in finding.roots()], view)
    outline = Outline(finding, options.most(60), options.width(48), depth=14, lassos=lassos)
    key = [f"  {name} = {meaning}" for name, meaning in outline.legend()]
    if reading := outline.display.reading():
        key.insert(0, reading)
    if key:
        yield []
        for line in key:
            yield [("dim", line)]
    yield []
    yield _title(finding, outline, lacks_lasso=view == "lasso" and not lassos)
    for i, part in enumerate(outline.parts):
        if part.name or part.title:
            if i > 0:
                yield []
            yield [("bold", f"{part.name or part.title}:")]
        if part.lasso:
            yield from _lasso(part, part.lasso)
        else:
            yield from _tree(part.root, "", "")


def _title(finding: Finding, outline: Outline, lacks_lasso: bool) -> Line:
    """Return the line over a derivation, with hints on how to see more of it."""
    title = f"Checked proof, {counted(finding.size, 'node')}" if finding.size else finding.shows
    hints = []
    if any(part.lasso for part in outline.parts):
        title += ", as a lasso"
        hints.append("--view tree unfolds it")
        if outline.elided:
            hints.append("--view lasso --full shows every step")
    else:
        if lacks_lasso:
            hints.append("a tree, since it has no single loop")
        if outline.elided:
            hints.append("--nodes N shows more, and --full all")
    return [("bold", title), ("dim", f" ({'; '.join(hints)})" if hints else ""), ("bold", ":")]


def _lasso(part: Part, lasso: Lasso) -> Iterator[Line]:
    def heading(name: str, count: int) -> Line:
        return [("bold", f"{name}, {counted(count, 'step')}:")]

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
    """Yield a tree's lines. The first is indented by `first`, and the others by `rest`."""
    yield [("dim", first), *_pieces(entry)]
    for premise in entry.premises:
        if premise is entry.premises[-1]:
            yield from _tree(premise, rest + "└ ", rest + "  ")
        else:
            yield from _tree(premise, rest + "├ ", rest + "│ ")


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
    """Return the text with its control codes escaped, since they must not reach a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def one_line(text: str) -> str:
    return printable(text).replace("\n", "\\n")


def quoted(text: str, quote: str = '"') -> str:
    """Return a text in quotes, so that it cannot be taken for our own words."""
    return quote + one_line(text.replace("\\", "\\\\").replace(quote, f"\\{quote}")) + quote


def plain(styled: Iterable[Line]) -> str:
    """Return the lines as one text, without their styles."""
    return "".join(printable("".join(text for _, text in line)) + "\n" for line in styled)


def render(finding: Finding, options: Options) -> str:
    return plain(lines(finding, options))
