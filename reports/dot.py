"""A derivation in Graphviz's DOT, with conclusions below their premises."""

from __future__ import annotations

from generalized.results.display import flat
from generalized.results.findings import Finding
from reports.graph import vertices
from reports.outline import Options
from reports.rows import Row
from reports.text import headline, printable

_STYLES = {
    "bud": ", color=purple", "corule": ", penwidth=3", "stuck": ", color=red",
    "open": ", style=dashed", "elided": ", style=dashed",
}  # fmt: skip
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n"})


def quoted(text: str) -> str:
    """Return the text as a string of DOT, in which no character has a special meaning."""
    return f'"{printable(text).translate(_ESCAPES)}"'


def _box(row: Row) -> str:
    """Return the attributes of the box that shows a row."""
    lines = [f"({row.rule})"] if row.rule else []
    lines.append(flat(row.label))
    if row.annotation and row.kind != "bud":  # a bud's remark is on its arrow
        lines.append(row.annotation)
    label = quoted("\n".join(lines))
    return f"label={label}{_STYLES.get(row.kind, '')}"


def render(finding: Finding, options: Options) -> str:
    title = "\n".join([headline(finding, 120), *finding.remarks()])
    lines = [
        "digraph proof {",
        f"  graph [rankdir=BT, ordering=out, label={quoted(title)}];",
        '  node [shape=box, fontname="monospace"];',
    ]
    for i, vertex in enumerate(vertices(finding, options.most(2000), options.width(60))):
        lines.append(f"  n{i} [{_box(vertex.row)}];")
        lines += [f"  n{i} -> n{premise} [dir=none];" for premise in vertex.premises]
        if gap := vertex.gap:
            label = quoted(f" {gap.length:,} more along the path" if gap.length else "")
            lines.append(f"  n{i} -> n{gap.after} [dir=none, style=dashed, label={label}];")
        if vertex.companion is not None:
            style = "color=purple, constraint=false"
            lines.append(
                f"  n{i} -> n{vertex.companion} [{style}, xlabel={quoted(vertex.row.remark)}];"
            )
        if vertex.finite is not None:
            lines.append(f'  n{i} -> n{vertex.finite} [style=dotted, label=" finite proof"];')
    return "\n".join([*lines, "}\n"])
