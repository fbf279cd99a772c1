"""Terms with declared binders: free names, and substitution that avoids capture."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import reduce

from generalized.kernel.errors import Depends
from generalized.kernel.maps import rebuilt
from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import Call, fold, trampoline
from generalized.kernel.terms import (
    CONS,
    MAP,
    NIL,
    STRING,
    VARIABLE,
    Term,
    Value,
    is_open,
    listed,
    make_list,
    subterms,
    term,
)

Form = tuple[str, int]  # a constructor and its arity

# For a form: each argument that binds, and the arguments in which its names are bound.
Scopes = Mapping[Form, Mapping[int, Sequence[int]]]

Substitution = tuple[tuple[Value, Value], ...]  # names, each once, with their terms
Names = int  # a set of names, a bit each, so that one under many binders stays small


class _Merged(Exception):
    """Two keys of a map have become one."""


class Binders:
    """`use` is the constructor that makes a name a term. A schematic variable is a closed term."""

    def __init__(self, use: str | None, scopes: Scopes) -> None:
        self.use, self.scopes = use, scopes
        self._bits: dict[Value, Names] = {}
        self._free: dict[Term, Names] = {}
        self._substituted: dict[tuple[Term, Substitution], Value] = {}

    def is_use(self, t: Term) -> bool:
        return len(t) == 2 and t[0] == self.use

    def binds(self, t: Term) -> Mapping[int, Sequence[int]]:
        return self.scopes.get((t[0], len(t) - 1), {})

    def naming(self, t: Term) -> Iterable[int]:
        """The positions of its arguments that hold names."""
        return [1] if self.is_use(t) else self.binds(t)

    def holds_term(self, t: Term, i: int) -> bool:
        """Whether names may be used in argument i, which they are not in one that binds."""
        return i not in self.binds(t)

    def variants(self, name: Value) -> Iterator[Value]:
        """A bound name that would capture is renamed to the first of these that is not in use."""
        return _variants(name)

    def note_scope(self, t: Term, j: int, used: Names) -> None:
        """A subclass hears here that these names are used in the scope of argument j."""

    def require_clear(self, t: Term, j: int, moved: Names) -> None:
        """A subclass may refuse that these names are replaced in argument j's scope or enter it."""

    def bound_by(self, t: Term, j: int) -> list[Value]:
        """The names in argument j, which is a name or a list of names."""
        items, tail = listed(t[j])
        return items if tail == NIL else [t[j]]

    def with_names(self, t: Term, j: int, names: Sequence[Value]) -> Value:
        """Argument j, with these in the places of `bound_by`."""
        return make_list(names) if listed(t[j])[1] == NIL else names[0]

    def names(self, names: Iterable[Value]) -> Names:
        found = 0
        for name in names:
            found |= self._bits.get(name) or self._bits.setdefault(name, 1 << len(self._bits))
        return found

    def _bound_in(self, t: Term, i: int) -> Names:
        binding = (j for j, scope in self.binds(t).items() if i in scope)
        return self.names(name for j in binding for name in self.bound_by(t, j))

    def free(self, t: Value) -> Names:
        if type(t) is not Term:
            return 0
        found = self._free.get(t)
        return fold(t, _finite_subterms, self._free_in, self._free) if found is None else found

    def _free_in(self, t: Term) -> Names:
        if t[0] == VARIABLE:
            return 0
        if any(is_open(t[i]) for i in self.naming(t)):
            raise Depends("a variable stands where a name must be known")
        if self.is_use(t):
            return self.names(t[1:])
        found, binds = 0, self.binds(t)
        for i, part in enumerate(t):
            if type(part) is Term and (inner := self._free[part]) and self.holds_term(t, i):
                for j in (j for j, scope in binds.items() if i in scope):
                    self.note_scope(t, j, inner)
                found |= inner & ~self._bound_in(t, i) if binds else inner
        return found

    def substitute(self, t: Value, x: Value, v: Value) -> Value:
        """t[v/x], simultaneously if x is a list. None if the lists differ or two keys merge."""
        if is_open(x) or x in CYCLES:
            raise Depends("a variable stands where a name must be known")
        if (pairs := self.paired(x, v)) is None:
            return None
        with suppress(_Merged):
            wanted = self._only(tuple(pairs.items()), self.free(t))
            return trampoline(self._substitute(t, wanted)) if wanted else t
        return None

    def paired(self, x: Value, v: Value) -> dict[Value, Value] | None:
        """Each name that is replaced gets its term. Two lists that do not fit give None."""
        if x != NIL and not (type(x) is Term and x[0] == CONS):
            return {x: v}
        self.free(x), self.free(v)  # which refuses cyclic lists
        (names, end), (values, tail) = listed(x), listed(v)
        if is_open(tail):
            raise Depends("a variable stands for the rest of a list", tail)
        if end != NIL or tail != NIL or len(names) != len(values):
            return None
        return dict(zip(names, values, strict=True))

    def _only(self, pairs: Substitution, names: Names) -> Substitution:
        return (
            tuple([pair for pair in pairs if self._bits.get(pair[0], 0) & names]) if names else ()
        )

    def _substitute(self, t: Term, pairs: Substitution) -> Call[Value]:
        """Each of the names is free in t."""
        if self.is_use(t):
            return pairs[0][1]
        if (t, pairs) not in self._substituted:
            parts, binds = list(t), self.binds(t)
            inside = {
                i: own
                for i, p in enumerate(t)
                if (free := self.free(p)) and self.holds_term(t, i)
                if (own := self._only(pairs, free & ~self._bound_in(t, i) if binds else free))
            }
            for j, scope in binds.items():
                replaced = entering = 0
                for i in scope:
                    for x, v in inside.get(i, ()):
                        replaced |= self.names([x])
                        entering |= self.free(v)
                if replaced:
                    self.require_clear(t, j, replaced | entering)
                for name in dict.fromkeys(self.bound_by(t, j)) if entering else ():
                    if self.names([name]) & entering:
                        yield self._rename(t, parts, j, name, pairs)
            for i, own in inside.items():
                parts[i] = yield self._substitute(parts[i], own)
            if t[0] == MAP and any(map(is_open, parts[1::2])):
                raise Depends("a variable would stand in a key")
            if (made := rebuilt(parts)) is None:
                raise _Merged
            self._substituted[t, pairs] = made
        return self._substituted[t, pairs]

    def _rename(
        self, t: Term, parts: list[Value], j: int, old: Value, pairs: Substitution
    ) -> Call[None]:
        """To its first variant that is not in use. Of two equal names, the later is in force."""
        now, binds = term(*parts), self.binds(t)
        taken = self.names([*dict(pairs), *(x for k in binds for x in self.bound_by(now, k))])
        for part in (*parts, *dict(pairs).values()):
            taken |= self.free(part)
        new = next(name for name in self.variants(old) if not self.names([name]) & taken)
        parts[j] = self.with_names(now, j, [new if x == old else x for x in self.bound_by(now, j)])
        for i in binds[j]:
            hidden = any(k > j and i in binds[k] and old in self.bound_by(t, k) for k in binds)
            if self.names([old]) & self.free(parts[i]) and not hidden:
                parts[i] = yield self._substitute(parts[i], ((old, term(self.use, new)),))


def _finite_subterms(t: Term) -> list[Term]:
    if t in CYCLES:
        raise Depends("the free names of a cyclic term are not known")
    return subterms(t)


def _variants(name: Value) -> Iterator[Value]:
    """Of the same kind: an integer counts up, and text gains primes. So does a last argument."""
    around = []
    while type(name) is Term and (name[0] == STRING or name[0][:1] not in ("$", "[")):
        around.append(name[:-1])
        name = name[-1]
    while True:
        name = term("'", name) if type(name) is Term else name + (1 if type(name) is int else "'")
        yield reduce(lambda inner, outer: term(*outer, inner), reversed(around), name)
