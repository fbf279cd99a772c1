"""A derivation in Graphviz's DOT, with conclusions below their premises."""

from __future__ import annotations

from generalized.findings import Finding
from reports.graph import vertices
from reports.outline import Options
from reports.text import headline, printable

_STYLES = {
    "bud": ", color=purple", "corule": ", penwidth=3", "stuck": ", color=red",
    "open": ", style=dashed", "elided": ", style=dashed",
}  # fmt: skip
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n"})


def quoted(text: str) -> str:
    return f'"{printable(text).translate(_ESCAPES)}"'


def render(finding: Finding, options: Options) -> str:
    title = "\n".join([headline(finding, 120), *finding.remarks()])
    lines = [
        "digraph proof {",
        f"  graph [rankdir=BT, ordering=out, label={quoted(title)}];",
        '  node [shape=box, fontname="monospace"];',
    ]
    for i, v in enumerate(vertices(finding, options.most(2000), options.width(60))):
        label = f"({v.rule})\n{v.judgement}" if v.rule else v.judgement
        lines.append(f"  n{i} [label={quoted(label)}{_STYLES.get(v.kind, '')}];")
        lines += [f"  n{i} -> n{premise} [dir=none];" for premise in v.premises]
        if v.companion is not None:
            style = "color=purple, constraint=false"
            lines.append(f"  n{i} -> n{v.companion} [{style}, xlabel={quoted(v.remark)}];")
        if v.finite is not None:
            lines.append(f'  n{i} -> n{v.finite} [style=dotted, label=" finite proof"];')
    return "\n".join([*lines, "}\n"])
