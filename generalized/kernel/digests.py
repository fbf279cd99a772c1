"""A *digest* is a number for a closed value that is the same in every process.

It is 256 bits of BLAKE2, so no two values have the same one. Maps order their keys by it.
"""

from __future__ import annotations

from hashlib import blake2b

from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import fold
from generalized.kernel.terms import CACHES, Term, Value

_DIGESTS: dict[Value, int] = {}
CACHES.append(_DIGESTS)


def digest(value: Value) -> int:
    return _DIGESTS.get(value) or fold(value, _below, _digest, _DIGESTS)


def _members(t: Term) -> dict[Term, int]:
    """Number the members of a term's cycle, breadth first. A term on no cycle is its one member.

    A cycle is minimal, so the numbers depend on the term alone.
    """
    numbers = {t: 0}
    cycle = CYCLES.get(t)
    order = [t] if cycle else []
    for member in order:
        for part in member:
            if CYCLES.get(part) is cycle and part not in numbers:
                numbers[part] = len(order)
                order.append(part)
    return numbers


def _below(value: Value) -> list[Value]:
    """Return the values whose digests go into that of this one."""
    members = _members(value) if type(value) is Term else {}
    return [part for member in members for part in member if part not in members]


def _digest(value: Value) -> int:
    if type(value) is int:
        text = f"i{value:x}"
    elif isinstance(value, str):
        text = "s" + value
    elif type(value) is Term:
        numbers = _members(value)
        text = ";".join(
            ",".join(f"@{numbers[p]}" if p in numbers else hex(_DIGESTS[p]) for p in member)
            for member in numbers
        )
    else:  # a saved proof may have a row or a fraction where a key is due
        raise TypeError("only an integer, an atom or a term has a digest")
    hashed = blake2b(text.encode(errors="surrogatepass"), digest_size=32)
    return int.from_bytes(hashed.digest())
