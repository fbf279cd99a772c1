"""The divergent path of a proof: a stem, a loop, and the bud that leads back to its start."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from generalized.kernel.proofs import BY_SUMMARIES, DIVERGES, Node, preorder, spine

LARGE = 40  # a proof of more nodes opens as a lasso

Stretch = list[Node | int]  # a number stands for so many steps that are left out


@dataclass(frozen=True)
class Lasso:
    """The last premise of a step is the next step. The others converge."""

    stem: list[Node]
    loop: list[Node]  # the companion first
    bud: Node

    @staticmethod
    def of(root: Node) -> Lasso | None:
        """None unless the proof diverges by one loop."""
        *steps, bud = spine(root)
        if bud.result is not DIVERGES or bud.premises or not bud.link:
            return None
        if bud.link.target not in steps or any(map(_branches, steps)):
            return None
        start = steps.index(bud.link.target)
        return Lasso(steps[:start], steps[start:], bud)

    def is_large(self) -> bool:
        return any(i >= LARGE for i, _ in enumerate(preorder((self.stem or self.loop)[0])))

    def within(self, most: int | None) -> tuple[Stretch, Stretch]:
        """The stem and the loop in about so many lines. The loop has the first claim on them."""
        if most is None:
            return [*self.stem], [*self.loop]
        steps = [*self.stem, *self.loop]
        room = most * len(steps) // sum(len(step.premises) for step in steps)
        in_loop = min(len(self.loop), max(room * 2 // 3, room - len(self.stem)))
        return _ends(self.stem, room - in_loop), _ends(self.loop, in_loop)


def _branches(step: Node) -> bool:
    return step.rule == BY_SUMMARIES or any(p.result is DIVERGES for p in step.premises[:-1])


def _ends(steps: Sequence[Node], count: int) -> Stretch:
    count = max(count, 2)
    if len(steps) <= count + 1:
        return [*steps]
    return [*steps[: count - count // 2], len(steps) - count, *steps[-(count // 2) :]]


def opens_as_lasso(lassos: Sequence[Lasso | None], view: str | None) -> bool:
    return view != "tree" and any(one and (view or one.is_large()) for one in lassos)
