"""Finding the first goal of a path that has come back."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from generalized.kernel.proofs import Link, Node
from generalized.search.bigstep.hints import Hints

_COMPANIONS_TRIED = 64


class Repeats:
    """It is shown the path only now and then, so a goal that soon converges needs no key."""

    def __init__(self, hints: Hints) -> None:
        self._hints = hints
        self._nodes: list[Node] = []  # the path as it last was
        self._keys: list[Hashable] = []
        self._nearest: dict[Hashable, Any] = {}  # a key's last node, and the rest as a linked list

    def first(self, path: Sequence[Node]) -> tuple[int, Link] | None:
        hints, nodes, keys, nearest = self._hints, self._nodes, self._keys, self._nearest
        while nodes and (len(nodes) > len(path) or nodes[-1] is not path[len(nodes) - 1]):
            nodes.pop()
            if (key := keys.pop()) is not None and (earlier := nearest.pop(key)[1]):
                nearest[key] = earlier
        candidates, key_of, descending = hints.candidates, hints.key, hints.descending
        for node in path[len(nodes) :]:
            if not (may_loop := node.rule != "" and node.rule not in descending):
                rules = candidates(node.goal)
                may_loop = len(rules) != 1 or rules[0].name not in descending
            key = key_of(node.goal) if may_loop else None
            if key is not None:
                if (earlier := nearest.get(key)) and (link := self._link(node, earlier)):
                    return len(nodes), link
                nearest[key] = node, earlier
            nodes.append(node)
            keys.append(key)
        return None

    def _link(self, node: Node, earlier: Any) -> Link | None:
        for _ in range(_COMPANIONS_TRIED):
            if link := self._hints.link(node.goal, earlier[0]):
                return link
            if not (earlier := earlier[1]):
                break
        return None
