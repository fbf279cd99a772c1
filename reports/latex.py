"""Proofs and rules in LaTeX, with ebproof."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from generalized.display import CORULES, Label, Rulebook
from generalized.findings import Finding
from reports.fitting import Fitted, above, beside, conclusion, has_bar
from reports.outline import Entry, Options
from reports.tex import escaped
from reports.text import headline

_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=15mm,bottom=25mm]{geometry}
\usepackage{amssymb,ebproof,graphicx}
\frenchspacing
"""
_THICK = r"[rule thickness=\giswthick]"


def _file(body: Iterable[str], fragment: bool) -> str:
    macros = Path(__file__).with_name("macros.tex").read_text(encoding="utf-8")
    text = "".join(f"{line}\n" for line in body)
    if fragment:
        return macros + text
    return f"{_PREAMBLE}{macros}\\begin{{document}}\n{text}\\end{{document}}\n"


def _label(label: Label) -> str:
    return "".join(
        "\\giswsymbol{$\\mid$}".join(f"\\giswsymbol{{{escaped(s)}}}" for s in text.split("|"))
        if role == "symbol"
        else f"\\gisw{role}{{{escaped(text)}}}"
        for role, text in label
    )


def _tree(name: str, steps: Iterable[str]) -> Iterator[str]:
    start = f"\\giswname{{{escaped(name)}}} $=$ " if name else ""
    yield f"\\giswtree{{{start}\\begin{{prooftree}}"
    yield from (f"  {step}" for step in steps)
    yield "\\end{prooftree}}"


def _steps(entry: Entry) -> Iterator[str]:
    count, judgement = len(entry.premises), _label(conclusion(entry))
    for premise in entry.premises:
        yield from _steps(premise)
    if has_bar(entry):
        style = _THICK if entry.kind == "corule" else ""
        name = f"\\giswrule{{{escaped(beside(entry))}}}"
        yield f"\\infer{style}{{{count}}}[{{{name}}}]{{{judgement}}}"
        return
    if over := above(entry):
        yield f"\\hypo{{{_label([('name' if entry.kind == 'part' else 'note', over)])}}}"
        count += 1
    yield f"\\infer[no rule]{{{count}}}{{{judgement}}}" if count else f"\\hypo{{{judgement}}}"


def _proof(finding: Finding, options: Options) -> Iterator[str]:
    fitted = Fitted(finding, options.most(500), line=64, page=125)
    said = escaped(headline(finding, 300), True), escaped(finding.setting(), True)
    yield "\\giswtext{{\\textbf{{{}}}, {}.}}".format(*said)
    yield from (f"\\giswtext{{{escaped(caveat, True)}}}" for caveat in finding.remarks())
    for part in fitted.parts:
        if part.title:
            yield f"\\giswtext{{{escaped(part.title[:300], True)}:}}"
        yield from _tree(part.name, _steps(part.root))
    if fitted.where:
        yield "\\giswtext{where}"
    for name, meaning in fitted.where:
        yield f"\\giswwhere{{{escaped(name, True)}}}{{{escaped(meaning, True)}}}"


def render(finding: Finding, options: Options) -> str:
    return _file(_proof(finding, options), options.fragment)


def _rules(book: Rulebook) -> Iterator[str]:
    for title, rules in book.items():
        if rules:
            yield f"\\giswtext{{\\textbf{{{escaped(title)}}}}}"
        for name, schema in rules:
            if schema is None:
                yield f"\\giswtext{{\\giswrule{{({escaped(name)})}} has no figure.}}"
                continue
            *premises, below = (line.text for line in (*schema.premises, schema.conclusion))
            # Premises that do not fit side by side go on top of one another.
            stacked = sum(map(len, premises)) > 80
            steps = []
            for i, text in enumerate(premises):
                command = "\\infer[no rule]{1}" if stacked and i else "\\hypo"
                steps.append(f"{command}{{{_label([('term', text)])}}}")
            style, count = _THICK if title == CORULES else "", 1 if stacked else len(premises)
            label = f"[{{\\giswrule{{({escaped(name)})}}}}]"
            yield from _tree(
                "", [*steps, f"\\infer{style}{{{count}}}{label}{{{_label([('term', below)])}}}"]
            )


def rulebook(book: Rulebook, fragment: bool) -> str:
    return _file(_rules(book), fragment)
