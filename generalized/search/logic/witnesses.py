"""Terms for the unknowns that a proof leaves, which show that their sorts can all be met."""

from __future__ import annotations

from generalized.kernel.errors import Unmet
from generalized.kernel.inference import Clauses
from generalized.kernel.proofs import WITNESS, Node
from generalized.search.logic.restrictions import Restrictions


def witnessed(system: Clauses, root: Node, restrictions: Restrictions) -> Node | None:
    """Return the proof with its witness, or None if no terms for its unknowns fit their sorts."""
    solutions = restrictions.solve(system.ranged(root))
    if not solutions:
        return None
    example = restrictions.inhabitants.example
    witness = {x: example(among) for x, among in solutions[0].items() if among}
    if witness:
        root.choices = {**(root.choices or {}), WITNESS: witness}
    try:
        system.require_witness(root)
    except Unmet:
        return None
    return root
