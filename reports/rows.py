"""What is said of one node of a derivation. Every format takes its rows from here.

A row is a judgement with its rule, its mark and its remark. The judgement may be false without
the remark, which holds its conditions, so a format that shows the one must show the other.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from generalized.kernel.proofs import BY_SUMMARIES, OPEN, STUCK, Node, is_summary, preorder
from generalized.results.display import Display, Label


@dataclass(eq=False)
class Row:
    """A row is a node in words.

    Its kind is "rule", "corule", "bud", "stuck" or "open". A format that hides the premises
    changes the kind to say so.
    """

    node: Node
    kind: str
    label: Label
    rule: str = ""
    mark: str = ""  # such as †1, which a companion shares with its buds
    remark: str = ""  # the conditions, the case that is assumed, and the instance

    @property
    def is_call(self) -> bool:
        """Tell whether the row uses a summary, where any other bud closes a loop."""
        return self.kind == "bud" and is_summary(self.node.result)

    @property
    def leading_mark(self) -> str:
        """Return the mark before the judgement. A call names its summary after it instead."""
        return "" if self.is_call else self.mark

    @property
    def annotation(self) -> str:
        """Return the words after the judgement, such as `back to †1, with x ↦ x₁`."""
        phrases = []
        if self.is_call:
            phrases.append(f"by {self.mark}")
        elif self.kind == "bud":
            phrases.append(f"back to {self.mark}")
        if self.remark:
            phrases.append(f"with {self.remark}")
        return ", ".join(phrases)


def _companions(roots: Sequence[Node]) -> Iterator[Node]:
    """Yield the companions and summaries of whole derivations, in the order of their numbers."""
    for root in roots:
        for node in preorder(root):
            if node.rule == BY_SUMMARIES:
                # Summaries are numbered as they are listed, and not as they are first used.
                yield from node.premises[1:]
            elif node.link and not node.premises:
                yield node.link.target


class RowMaker:
    """A row maker makes the rows of one report.

    The numbers of the marks depend on the derivations alone, and not on what the report shows of
    them, so every format and view has the same.
    """

    def __init__(self, display: Display, roots: Sequence[Node], width: int) -> None:
        self._display = display
        self._width = width  # of each term, in characters
        self._unnumbered = _companions(roots)  # lazy, since a large proof may need no mark
        self._numbers: dict[Node, int] = {}
        self.marks: dict[Node, str] = {}  # of the companions and summaries that the rows refer to

    def row(self, node: Node) -> Row:
        """Return the node's row. A companion has no mark until `mark_companion` gives it one."""
        display = self._display
        row = Row(
            node,
            kind=self._kind(node),
            label=display.node_label(node, self._width),
            rule=display.rule_name(node),
            remark=self._remark(node),
        )
        if node.rule == BY_SUMMARIES:
            for summary in node.premises[1:]:
                self._mark(summary)
        if node.link and row.kind == "bud":
            row.mark = self._mark(node.link.target)
        return row

    def mark_companion(self, row: Row) -> None:
        """Give the row a mark if a bud leads to it, which is known once all rows are made."""
        if not row.mark:
            row.mark = self.marks.get(row.node, "")

    def _mark(self, companion: Node) -> str:
        while companion not in self._numbers:
            # One that is in none of the derivations gets a number after all of theirs.
            following = next(self._unnumbered, companion)
            self._numbers.setdefault(following, len(self._numbers) + 1)
        return self.marks.setdefault(companion, f"†{self._numbers[companion]}")

    def _kind(self, node: Node) -> str:
        if node.link and not node.premises:
            return "bud"
        if node.result in (STUCK, OPEN):
            stops_higher_up = node.premises and node.premises[-1].result is node.result
            if not stops_higher_up:
                return "stuck" if node.result is STUCK else "open"
        return "corule" if self._display.is_corule(node) else "rule"

    def _remark(self, node: Node) -> str:
        phrases = []
        if assumed := self._display.remark(node):
            phrases.append(assumed)
        if node.link:
            phrases += self._display.describe(node, node.link)
        return ", ".join(phrases)
