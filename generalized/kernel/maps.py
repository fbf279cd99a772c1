"""Finite maps, as canonical persistent trees: equal maps are one term, and a change costs log n.

Up to 8 entries stand side by side as (MAP, key, value, …), in the order of their keys' digests. A
larger map is (UNION, size, shift, prefix, 8 maps): the digests agree on their lowest `shift` bits,
which are `prefix`, and the next three bits, on which they do not all agree, pick the part.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from generalized.kernel.digests import digest
from generalized.kernel.terms import MAP, UNION, Term, Value, is_open, term

EMPTY = term(MAP)

FEW = 8
_PARTS = 4  # where the parts of a union start


def is_map(value: Value) -> bool:
    return type(value) is Term and (value[0] == MAP or value[0] == UNION)


def size(m: Term) -> int:
    return len(m) // 2 if m[0] == MAP else m[1]


def parts(m: Term) -> list[Term]:
    """Of a union."""
    return [part for part in m[_PARTS:] if part is not EMPTY]


def entries(m: Term) -> Iterator[tuple[Value, Value]]:
    if m[0] == MAP:
        return zip(m[1::2], m[2::2], strict=True)
    return (entry for part in parts(m) for entry in entries(part))


def make_map(pairs: Iterable[tuple[Value, Value]]) -> Value:
    """None if a key stands twice or has a variable."""
    pairs = list(pairs)
    if len(dict(pairs)) < len(pairs) or any(is_open(key) for key, _ in pairs):
        return None
    if len(pairs) > FEW:
        return union([term(MAP, *pair) for pair in pairs])
    pairs.sort(key=lambda pair: digest(pair[0]))
    return term(MAP, *[part for pair in pairs for part in pair])


def union(maps: Sequence[Term]) -> Value:
    """None if two of them share a key."""
    maps = [m for m in maps if m is not EMPTY]
    if len(maps) == 1:
        return maps[0]
    if (total := sum(map(size, maps))) <= FEW:
        return make_map(entry for m in maps for entry in entries(m))
    digests = [[m[3]] if m[0] == UNION else list(map(digest, m[1::2])) for m in maps]
    first, differing = digests[0][0], 0
    for m, own in zip(maps, digests, strict=True):
        differing |= 1 << m[2] if m[0] == UNION else 0
        for other in own:
            differing |= other ^ first
    if not differing:
        return None
    shift = ((differing & -differing).bit_length() - 1) // 3 * 3
    groups: list[list[Term]] = [[] for _ in range(8)]
    for m, own in zip(maps, digests, strict=True):
        if m[0] == UNION and m[2] == shift:
            for group, part in zip(groups, m[_PARTS:], strict=True):
                group.append(part)
        elif len({other >> shift & 7 for other in own}) == 1:
            groups[own[0] >> shift & 7].append(m)
        else:
            for other, entry in zip(own, entries(m), strict=True):
                groups[other >> shift & 7].append(term(MAP, *entry))
    below = list(map(union, groups))
    return None if None in below else term(UNION, total, shift, first % (1 << shift), *below)


def _position(m: Term, key: Value) -> int:
    """Of the key among a few entries, or 0."""
    if type(key) is Term and key not in m:  # `index` would print it in its error
        return 0
    try:
        i = m.index(key, 1)
        while not i & 1:  # that was a value
            i = m.index(key, i + 1)
    except ValueError:
        return 0
    return i


def get(m: Term, key: Value) -> Value:
    while m[0] == UNION:
        m = m[_PARTS + (digest(key) >> m[2] & 7)]
    return m[i + 1] if (i := _position(m, key)) else None


def put(m: Term, key: Value, value: Value) -> Term:
    changed = m.copy()
    if changed[0] == MAP and (i := _position(m, key)):
        changed[i + 1] = value
    elif m[0] == UNION and digest(key) % (1 << m[2]) == m[3]:
        i = _PARTS + (digest(key) >> m[2] & 7)
        changed[i] = put(m[i], key, value)
        changed[1] += size(changed[i]) - size(m[i])
    elif size(m) < FEW:
        return make_map([*entries(m), (key, value)])
    else:
        return union([m, term(MAP, key, value)])
    return term(*changed)


def remove(m: Term, key: Value) -> Term:
    if m[0] == MAP:
        i = _position(m, key)
        return term(*m[:i], *m[i + 2 :]) if i else m
    i = _PARTS + (digest(key) >> m[2] & 7)
    return union([*m[_PARTS:i], remove(m[i], key), *m[i + 1 :]])


def rebuilt(changed: Sequence[Value]) -> Value:
    """A term from its changed parts, which may be keys. None if two keys have become one."""
    if changed[0] == MAP:
        return make_map(zip(changed[1::2], changed[2::2], strict=True))
    return union(changed[_PARTS:]) if changed[0] == UNION else term(*changed)
