"""Proofs and rules in LaTeX, with ebproof."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from generalized.display import CORULES, Display, Label, Prose, Schema, Style
from generalized.findings import Finding
from reports.fitting import Fitted, above, beside, conclusion, has_bar
from reports.formulas import formula, rough_width
from reports.outline import Entry, Options
from reports.tex import escaped, mathematics
from reports.text import headline

_PAGE = 58  # in ems, a little more than the document's line
_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=15mm,bottom=25mm]{geometry}
\usepackage{amssymb,color,ebproof,graphicx}
\newcommand{\giswcaption}[1]{\giswtext{#1}}
\frenchspacing
"""
_THICK = r"[rule thickness=\giswthick]"


def _file(body: Iterable[str], fragment: bool) -> str:
    macros = Path(__file__).with_name("macros.tex").read_text(encoding="utf-8")
    text = "".join(f"{line}\n" for line in body)
    if fragment:
        return macros + text
    return f"{_PREAMBLE}{macros}\\begin{{document}}\n{text}\\end{{document}}\n"


class _Setter:
    def __init__(self, style: Style) -> None:
        self._style = style

    def text(self, text: str, role: str = "term", breakable: bool = False) -> str:
        if role in ("note", "rule") or isinstance(text, Prose):
            return escaped(text, breakable)
        runs = formula([("term" if role == "index" else role, text)], self._style)
        return mathematics(runs, breakable)

    def label(self, label: Label) -> str:
        return "".join(
            f"\\gisw{'note' if role == 'remark' else role}{{{self.text(text, role)}}}"
            for role, text in label
        )

    def tree(self, name: str, steps: Iterable[str]) -> Iterator[str]:
        start = f"{self.label([('name', name)])} $=$ " if name else ""
        yield f"\\giswtree{{{start}\\begin{{prooftree}}[separation=1em,label separation=.2em]"
        yield from (f"  {step}" for step in steps)
        yield "\\end{prooftree}}"

    def steps(self, entry: Entry, bud: Entry | None = None) -> Iterator[str]:
        count, judgement = len(entry.premises), self.label(conclusion(entry))
        if entry is bud:
            yield f"\\giswbud{{{judgement}}}"
            return
        if entry.bud:
            yield f"\\giswloop{{{self.text(entry.bud.remark)}}}{{"
        for premise in entry.premises:
            yield from self.steps(premise, entry.bud or bud)
        if has_bar(entry):
            style = _THICK if entry.kind == "corule" else ""
            yield f"\\infer{style}{{{count}}}[{{{self.label(beside(entry))}}}]{{{judgement}}}"
        else:
            if over := above(entry):
                yield f"\\hypo{{{self.label(over)}}}"
                count += 1
            yield (
                f"\\infer[no rule]{{{count}}}{{{judgement}}}" if count else f"\\hypo{{{judgement}}}"
            )
        if entry.bud:
            yield "}"

    def rule(self, name: str, schema: Schema, is_corule: bool) -> Iterator[str]:
        """Premises that do not fit side by side go on top of one another."""
        rows: list[list[Label]] = []
        room = 0.0
        for line in schema.premises:
            premise = [("term", line.text)]
            if (width := rough_width(formula(premise, self._style)) + 1.5) > room:
                rows.append([])
                room = _PAGE * 0.6
            rows[-1].append(premise)
            room -= width
        for i, row in enumerate(rows):
            command = "\\infer[no rule]{1}" if i else "\\hypo"
            yield command + "{" + "\\qquad".join(map(self.label, row)) + "}"
        label, below = self.label([("rule", f"({name})")]), [("term", schema.conclusion.text)]
        bar = f"\\infer{_THICK * is_corule}{{{min(len(rows), 1)}}}"
        yield f"{bar}[{{{label}}}]{{{self.label(below)}}}"


def _proof(finding: Finding, options: Options) -> Iterator[str]:
    fitted = Fitted(finding, options.most(500), options, _PAGE)
    setter = _Setter(fitted.style)
    # A figure with no proof must not pass for one, so only a proof's heading may be left out.
    command = "giswcaption" if finding.proofs else "giswtext"
    verdict, setting = escaped(headline(finding, 300), True), escaped(finding.setting(), True)
    yield f"\\{command}{{\\textbf{{{verdict}}}, {setting}.}}"
    yield from (f"\\giswtext{{{escaped(caveat, True)}}}" for caveat in finding.remarks())
    for i, part in enumerate(fitted.parts):
        if not part.name:
            yield from ["}"] * bool(i)
            yield from [f"\\giswtext{{{escaped(part.title[:300], True)}:}}"] * bool(part.title)
            yield "\\giswtrees{"
        yield from setter.tree(part.name, setter.steps(part.root))
    yield from ["}"] * bool(fitted.parts)
    if fitted.where:
        yield "\\giswlegend{%"
        for pair in fitted.where:
            yield "\\giswwhere{{{}}}{{{}}}".format(*(setter.text(t, breakable=True) for t in pair))
        yield "}"


def render(finding: Finding, options: Options) -> str:
    return _file(_proof(finding, options), options.fragment)


def _rules(display: Display) -> Iterator[str]:
    setter = _Setter(display.style)
    for title, rules in display.rulebook().items():
        if not rules:
            continue
        yield from (f"\\giswtext{{\\textbf{{{escaped(title)}}}}}", "\\giswtrees{")
        for name, schema in rules:
            if schema is None:
                yield f"\\giswtree{{\\giswrule{{({escaped(name)})}} has no figure.}}"
            else:
                yield from setter.tree("", setter.rule(name, schema, title == CORULES))
        yield "}"


def rulebook(display: Display, fragment: bool) -> str:
    return _file(_rules(display), fragment)
