"""A number for each closed term that is the same in every process, and never the same for two."""

from __future__ import annotations

from hashlib import blake2b

from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import fold
from generalized.kernel.terms import CACHES, Term, Value

_DIGESTS: dict[Value, int] = {}
CACHES.append(_DIGESTS)


def digest(value: Value) -> int:
    """256 bits of BLAKE2 over the term's constructor and its arguments' digests."""
    return _DIGESTS.get(value) or fold(value, _below, _digest, _DIGESTS)


def _members(t: Term) -> dict[Term, int]:
    """Its cycle, numbered breadth first. A cycle is minimal, so this depends on the term alone."""
    cycle, order, numbers = CYCLES.get(t), [t], {t: 0}
    for member in order if cycle else ():
        for part in member:
            if CYCLES.get(part) is cycle and part not in numbers:
                numbers[part] = len(order)
                order.append(part)
    return numbers


def _below(value: Value) -> list[Value]:
    members = _members(value) if type(value) is Term else {}
    return [part for member in members for part in member if part not in members]


def _digest(value: Value) -> int:
    if type(value) is Term:
        at = _members(value)
        text = ";".join(
            ",".join(f"@{at[p]}" if p in at else hex(_DIGESTS[p]) for p in member) for member in at
        )
    else:
        text = f"i{value:x}" if type(value) is int else "s" + value
    hashed = blake2b(text.encode(errors="surrogatepass"), digest_size=32)
    return int.from_bytes(hashed.digest())
