"""Nodes and terms as bytes. Pickle alone would recurse on their depth, and not intern the terms.

A packed derivation has a table of its terms, and a pickle of all the rest. In that pickle term i is
the number i, and node i is the negative number ~i.
"""

from __future__ import annotations

import io
import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from generalized.kernel.decoding import decode
from generalized.kernel.foreign import exact_term
from generalized.kernel.proofs import Node
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term
from generalized.results.encoding import encode
from gisw import clashes

# Where the classes that a pickle of the second release names are now.
_MOVED = {
    "generalized.findings": "generalized.results.findings",
    "generalized.series": "generalized.results.series",
    "generalized.source": "generalized.results.source",
}


@dataclass(frozen=True)
class Packed:
    terms: dict[str, Any] | bytes  # the tables of a saved proof, or a pickle for a plug-in's
    nodes: int
    rest: bytes  # it refers to terms and nodes by their numbers
    prefix: str  # of our packages' names, where it was packed


def pack(roots: Sequence[Node], extra: object, foreign: bool) -> Packed:
    """Pack derivations, and `extra` with them. With `foreign`, terms may hold whatever pickles."""
    nodes = _numbered(roots)
    terms: dict[Term, int] = {}

    class Pickler(pickle.Pickler):
        def persistent_id(self, value: object) -> int | None:
            if type(value) is Term:
                return terms.setdefault(value, len(terms))
            return ~nodes[value] if type(value) is Node else None

    contents = [
        (node.goal, node.result, node.rule, node.premises, node.choices, node.link)
        for node in nodes
    ]
    out = io.BytesIO()
    Pickler(out).dump((contents, list(roots), extra))
    # To be encoded as a proof is, the terms become the goal of one node, the carrier.
    table = _pickled(list(terms)) if foreign else encode([Node(tuple(terms), 0, "")])
    return Packed(table, len(nodes), out.getvalue(), clashes.PREFIX)


def unpack(packed: Packed, modules: Mapping[str, str]) -> tuple[list[Node], Any]:
    """Return the roots and the extra. `modules` gives the names that other modules have here."""

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, number: int) -> Term | Node:
            return terms[number] if number >= 0 else nodes[~number]

        def find_class(self, module: str, name: str) -> Any:
            bare = module.removeprefix(packed.prefix)
            if module.startswith(packed.prefix) and bare.partition(".")[0] in clashes.PACKAGES:
                module = clashes.PREFIX + _MOVED.get(bare, bare)
            return super().find_class(modules.get(module, module), name)

    nodes = [Node((), None, "") for _ in range(packed.nodes)]
    if isinstance(packed.terms, bytes):
        _, terms = Unpickler(io.BytesIO(packed.terms)).load()
    else:
        (carrier,), _ = decode(packed.terms, None)
        terms = carrier.goal
    contents, roots, extra = Unpickler(io.BytesIO(packed.rest)).load()
    for node, content in zip(nodes, contents, strict=True):
        node.goal, node.result, node.rule, node.premises, node.choices, node.link = content
    return roots, extra


def _numbered(roots: Sequence[Node]) -> dict[Node, int]:
    """Number the nodes that the roots lead to, through premises and links."""
    numbers: dict[Node, int] = {}
    todo = list(roots)
    while todo:
        node = todo.pop()
        if node not in numbers:
            numbers[node] = len(numbers)
            todo += node.premises
            if node.link:
                todo += filter(None, (node.link.target, node.link.finite))
    return numbers


def _pickled(terms: list[Term]) -> bytes:
    """Pickle terms. Their parts go first, so that pickle has met them before it meets the whole."""

    class Pickler(pickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            return (exact_term, tuple(value)) if type(value) is Term else NotImplemented

    ordered: dict[Term, None] = {}
    for t in terms:
        fold(t, _inner, lambda _: None, ordered)
    out = io.BytesIO()
    Pickler(out).dump((list(ordered), terms))
    return out.getvalue()


def _inner(t: Term) -> list[Term]:
    """Return the terms directly inside a term, also within its tuples and sets."""
    parts = list(t)
    for part in parts:  # which grows as containers are opened
        if isinstance(part, tuple | frozenset):
            parts += part
    return [part for part in parts if type(part) is Term]
