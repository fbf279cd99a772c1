"""Rules indexed by the constructors in their conclusions, so that a search tries few of them.

A *head* has the shape of a goal: the judgement's name, and then a pattern for each argument.
The checker never uses an index.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from generalized.kernel.instances import STAND_FOR_OTHERS
from generalized.kernel.terms import Term, Value

Item = TypeVar("Item")


def constructor_of(t: Value) -> Value | None:
    """Return a term's constructor, a constant itself, or None if its instances may have any."""
    if type(t) is not Term:
        return t
    constructor: str = t[0]
    return None if constructor in STAND_FOR_OTHERS else constructor


class Column(Generic[Item]):
    """A column gives the items that may fit each constructor at one position, in their order."""

    __slots__ = ("constructors", "fitting", "general", "position")

    def __init__(
        self, position: int, items: list[Item], constructors: Sequence[Value | None]
    ) -> None:
        self.position = position
        # These are the constructors that some head names.
        self.constructors = {name for name in constructors if name is not None}
        self.general: list[Item] = []  # the items that fit any constructor
        self.fitting: dict[Value, list[Item]] = {name: [] for name in self.constructors}
        for item, name in zip(items, constructors, strict=True):
            if name is None:
                self.general.append(item)
                for fitting in self.fitting.values():
                    fitting.append(item)
            else:
                self.fitting[name].append(item)
        self.fitting |= dict.fromkeys(STAND_FOR_OTHERS, items)

    def candidates(self, goal: Sequence[Value]) -> list[Item]:
        """Return at least the items whose heads unify with the goal, by one look-up."""
        t = goal[self.position]
        return self.fitting.get(t[0] if type(t) is Term else t, self.general)


class Index(Generic[Item]):
    """An index holds the rules of one judgement, and has a column for each argument.

    Each rule is given as an item, which is what a look-up returns, and its head.
    """

    def __init__(
        self,
        entries: Sequence[tuple[Item, Sequence[Value]]],
        constructor: Callable[[Value], Value | None] = constructor_of,
    ) -> None:
        self.items = [item for item, _ in entries]
        heads = [head for _, head in entries]
        self.columns = [
            Column(position, self.items, [constructor(pattern) for pattern in patterns])
            for position, patterns in enumerate(zip(*heads, strict=False))
            if position > 0
        ]
        # The subject is the argument that tells most rules apart, such as a typing's term.
        if self.columns:
            self.subject = max(self.columns, key=lambda column: len(column.constructors))
        else:
            self.subject = Column(0, self.items, [None] * len(self.items))

    def narrowest(self, goal: Sequence[Value]) -> list[Item]:
        """Return the fewest candidates that any one argument of the goal leaves."""
        best = self.items
        for column in self.columns:
            candidates = column.candidates(goal)
            if len(candidates) < len(best):
                best = candidates
        return best
