"""The tags that a file's types declare, and the sums that they belong to.

A tag is loaded if some type gives it a payload, and bare if one gives it none. It may be both.
"""

from __future__ import annotations

from collections.abc import Iterable, Set
from dataclasses import dataclass, field

from generalized.kernel.clauses import Span
from semantics.parsing import Tree

_BINARY = ("inl", "inr")


@dataclass
class Tags:
    loaded: set[str] = field(default_factory=lambda: set(_BINARY))
    bare: set[str] = field(default_factory=set)
    used: set[str] = field(default_factory=set)  # bare in an expression, or in a pattern
    sums: set[frozenset[str]] = field(default_factory=lambda: {frozenset(_BINARY)})
    # For each match that ends in `_ -> e`, the number of arms before that one.
    catch_alls: dict[Span, int] = field(default_factory=dict)

    def __contains__(self, name: str) -> bool:
        return name in self.loaded or name in self.bare

    def sums_with(self, names: Set[str]) -> list[frozenset[str]]:
        """Return the sums that have all of these tags, and more."""
        return [tags for tags in self.sums if names < tags]


def declared_tags(declarations: Iterable[Tree]) -> Tags:
    tags = Tags()
    for declaration in declarations:
        addends: set[int] = set()  # by identity, since equal trees may stand in several places
        for tree in declaration.iter_subtrees_topdown():
            if tree.data == "sum_type":
                tags.sums.add(frozenset(_tag_of(*addend) for addend in enumerate(tree.children)))
                addends.update(map(id, tree.children))
            elif tree.data == "tag_type":
                name, payload = tree.children
                if payload:
                    tags.loaded.add(str(name))
                else:
                    tags.bare.add(str(name))
                if id(tree) not in addends:
                    tags.sums.add(frozenset([str(name)]))
    return tags


def _tag_of(position: int, addend: Tree) -> str:
    if addend.data == "tag_type":
        return str(addend.children[0])
    return "inr" if position else "inl"
