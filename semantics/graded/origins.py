"""What the made-up variables of a heap stand for. Only the run that made the heap can tell."""

from __future__ import annotations

from collections.abc import Iterable

from generalized.kernel.proofs import Node, preorder
from generalized.kernel.terms import Term
from semantics.graded.rules.environments import EMPTY, Heap, size
from semantics.graded.syntax.made_up import MadeUp


class Origins:
    def __init__(self, made_up: MadeUp, roots: Iterable[Node] = ()) -> None:
        self._made_up, self._unread = made_up, list(roots)
        # By position and name, which an entry keeps when a loop's pattern gives it another value.
        self._scopes: dict[tuple[int, str], Term] = {}

    def name(self, entry: Heap) -> str:
        """The name of the entry's variable, without an index."""
        x, name = size(entry) - 1, entry[3]
        if name not in self._made_up:
            return str(name)
        while self._unread:
            self._read(self._unread.pop())
        return self._made_up.quoted(self._made_up.span(x, self._scopes.get((x, name))))

    def _read(self, root: Node) -> None:
        """The first goal that has a variable is the body of its binder."""
        for node in preorder(root):
            _, e, (heap, _), _ = node.goal
            while heap is not EMPTY and (key := (size(heap) - 1, heap[3])) not in self._scopes:
                self._scopes[key], heap = e, heap[1]
