"""Which view of a proof a figure takes, and how much of it, so that it fits on one page.

A figure is a proof as it is set in LaTeX or drawn in a picture. Its view is a tree or a lasso.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from generalized.kernel.proofs import BY_SUMMARIES, Node, spine
from generalized.results.display import Prose
from generalized.results.findings import Finding
from reports.fitting import Fitted, above, last_leaf
from reports.formulas import formula, rough_width
from reports.lasso import Lasso, opens_as_lasso
from reports.listing import items_of
from reports.outline import Entry, Options, Outline

_TOLD_APART = 2000  # characters of a term: those that start alike must not get one name
_DEPTH = 12  # of a part
_PAGE_HEIGHT = 48  # in lines
_LINES = 36, 24, 16  # of a lasso, to be tried in turn
_NODES = 80, 60, 48, 40, 32, 24, 16  # of a tree, likewise


def figure_of(finding: Finding, options: Options, most: int | None, page: int) -> Fitted:
    """Return the figure. A tree has at most `most` nodes, and a page is `page` ems wide."""

    def fitted(most: int | None, lassos: bool = False, kind: type[Outline] = Outline) -> Fitted:
        return Fitted(kind(finding, most, _TOLD_APART, _DEPTH, lassos), options, page)

    def smaller_trees() -> Iterator[Fitted]:
        kind = _WithoutSummaries if _has_summaries_beside_a_proof(finding) else Outline
        for nodes in _NODES:
            yield fitted(nodes, kind=kind)

    lassos = [Lasso.of(root) for root in finding.roots()]
    if options.full or options.nodes:
        # Without a view, whoever asks for more nodes wants the premises that a lasso would fold.
        return fitted(most, opens_as_lasso(lassos, options.view or "tree"))
    if not opens_as_lasso(lassos, options.view):
        tree = fitted(most)
        if options.view == "tree":
            return tree
        if not any(lassos) or (_fits(tree) and not _cuts_its_path(tree)):
            return _first_that_fits(tree, smaller_trees())
    first, *fewer = _LINES
    shorter_lassos = (fitted(lines, lassos=True) for lines in fewer)
    return _first_that_fits(fitted(first, lassos=True), shorter_lassos)


def omission(finding: Finding, figure: Fitted) -> str:
    """Return the sentence that says what the figure's trees leave out, if they leave out any."""
    entries = (entry for part in figure.parts for entry in part.root.walk())
    if not any(entry.kind == "elided" for entry in entries):
        return ""
    sentence = "Vertical dots stand for premises that are left out."
    if finding.size:
        sentence += f" The whole proof has {finding.size:,} nodes."
    return sentence


def _first_that_fits(wanted: Fitted, smaller: Iterator[Fitted]) -> Fitted:
    """Return the wanted figure unless it needs a second page and a smaller one does not."""
    if _fits(wanted):
        return wanted
    return next(filter(_fits, smaller), wanted)


def _fits(figure: Fitted) -> bool:
    height = 0.0
    for part in figure.parts:
        height += len(items_of(part)) if part.lasso else _height(part.root) + 1
    for name, meaning in figure.where:
        width = rough_width(formula([("term", name), ("term", meaning)], figure.style))
        height += (width + 8) / figure.page  # short definitions share a line
    return height <= _PAGE_HEIGHT


def _height(entry: Entry) -> int:
    """Return the height of a tree, in lines."""
    if entry.premises:
        return 1 + max(map(_height, entry.premises))
    return 2 if above(entry) else 1


def _cuts_its_path(figure: Fitted) -> bool:
    """Tell whether a reader would have to follow the run from one part to another."""
    return any(last_leaf(part.root).kind == "part" for part in figure.parts if not part.name)


def _has_summaries_beside_a_proof(finding: Finding) -> bool:
    """Tell whether there is more to show than summaries, as the typing in a proof by soundness."""
    for root in finding.roots():
        *steps, last = spine(root)
        if last.rule == BY_SUMMARIES and any(len(step.premises) > 1 for step in steps):
            return True
    return False


class _WithoutSummaries(Outline):
    """This outline counts the summaries at the end of a path, and spends its nodes on the rest."""

    def _add(self, root: Node, title: str, most: int | None) -> None:
        *steps, last = spine(root)
        if last.rule != BY_SUMMARIES:
            super()._add(root, title, most)
            return
        root = leaf = Node(last.goal, last.result, rule="")
        for step in reversed(steps):
            root = replace(step, premises=[*step.premises[:-1], root])
        super()._add(root, title, most)
        count = len(last.premises) - 1
        for entry in self.entries():
            if entry.node is leaf:
                entry.kind = "elided"
                entry.remark = Prose("1 summary" if count == 1 else f"{count:,} summaries")
