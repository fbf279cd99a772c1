"""Terms for the unknowns that a proof leaves, which show that their sorts can all be met."""

from __future__ import annotations

from generalized.kernel.errors import Unmet
from generalized.kernel.inference import Clauses
from generalized.kernel.proofs import WITNESS, Node
from generalized.logic.inhabiting import Inhabitants


def witnessed(system: Clauses, root: Node, inhabitants: Inhabitants) -> Node | None:
    """The proof with its witness. None if it has none, or has a term that breaks its sort."""
    demands = inhabitants.demands(
        wanted
        for values, ranges in system.ranged(root)
        for wanted in zip(values[1:], ranges.places, strict=True)
    )
    witness = {x: inhabitants.example(among) for x, among in demands.items() if among}
    if None in witness.values():
        return None
    if witness:
        root.choices = {**(root.choices or {}), WITNESS: witness}
    try:
        system.require_witness(root)
    except Unmet:
        return None
    return root
