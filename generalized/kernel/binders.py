"""Terms with declared binders: their free names, and substitution that avoids capture.

A *use* is a term such as var(x), which makes a name a term. A *binder* is an argument of a
constructor that binds names, and its *scope* is the other arguments in which they are bound. A
schematic variable counts as a term with no free name.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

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
Scopes = Mapping[Form, Mapping[int, Sequence[int]]]  # for each form, the scope of each binder
Substitution = tuple[tuple[Value, Value], ...]  # names, each once, with their terms
Names = int  # a set of names, a bit each, so that one under many binders stays small

_NAME_UNKNOWN = "a variable stands where a name must be known"


class _Merged(Exception):
    """Two keys of a map have become one."""


class Binders:
    """The binders of a language. `use` is the constructor of its uses. Arguments count from 1."""

    def __init__(self, use: str | None, scopes: Scopes) -> None:
        self.use = use
        self.scopes = scopes
        self._bits: dict[Value, Names] = {}
        self._free: dict[Term, Names] = {}
        self._substituted: dict[tuple[Term, Substitution], Value] = {}

    # What a term binds. A subclass may read these otherwise.

    def is_use(self, t: Term) -> bool:
        return len(t) == 2 and t[0] == self.use

    def binds(self, t: Term) -> Mapping[int, Sequence[int]]:
        """Return the scope of each of the term's own binders."""
        return self.scopes.get((t[0], len(t) - 1), {})

    def naming(self, t: Term) -> Iterable[int]:
        """Return the positions of the term's arguments that hold names."""
        return [1] if self.is_use(t) else self.binds(t)

    def holds_term(self, t: Term, i: int) -> bool:
        """Tell whether names may be used in argument i, which they are not in a binder."""
        return i not in self.binds(t)

    def bound_by(self, t: Term, j: int) -> list[Value]:
        """Return the names that argument j binds. It is a name, or a list of names."""
        items, tail = listed(t[j])
        return items if tail == NIL else [t[j]]

    def with_names(self, t: Term, j: int, names: Sequence[Value]) -> Value | None:
        """Return argument j with these names in the places of `bound_by`, if it can have them."""
        _, tail = listed(t[j])
        return make_list(names) if tail == NIL else names[0]

    def variants(self, name: Value) -> Iterator[Value]:
        """Yield the names to which a bound name may be changed, in the order of preference."""
        return _variants(name)

    def paired(self, x: Value, v: Value) -> dict[Value, Value] | None:
        """Return the term for each name that is replaced, or None for two lists that do not fit."""
        if x != NIL and not (type(x) is Term and x[0] == CONS):
            return {x: v}
        for either in x, v:
            self.free(either)  # which refuses a cyclic list
        names, end = listed(x)
        values, tail = listed(v)
        if is_open(tail):
            raise Depends("a variable stands for the rest of a list", tail)
        if end != NIL or tail != NIL or len(names) != len(values):
            return None
        return dict(zip(names, values, strict=True))

    def note_scope(self, t: Term, j: int, used: Names) -> None:
        """A subclass hears here that these names are used in the scope of argument j."""

    def require_clear(self, t: Term, j: int, moved: Names) -> None:
        """A subclass may refuse that these names are replaced in argument j's scope or enter it."""

    # Free names.

    def names(self, names: Iterable[Value]) -> Names:
        """Return the set of these names."""
        found = 0
        for name in names:
            found |= self._bits.get(name) or self._bits.setdefault(name, 1 << len(self._bits))
        return found

    def free(self, t: Value) -> Names:
        if type(t) is not Term:
            return 0
        found = self._free.get(t)
        return fold(t, _finite_subterms, self._free_in, self._free) if found is None else found

    def _free_in(self, t: Term) -> Names:
        """Return the free names of a term whose arguments' are known."""
        if t[0] == VARIABLE:
            return 0
        if any(is_open(t[i]) for i in self.naming(t)):
            raise Depends(_NAME_UNKNOWN)
        if self.is_use(t):
            return self.names(t[1:])
        found = 0
        binds = self.binds(t)
        for i, part in enumerate(t):
            inner = self._free[part] if type(part) is Term else 0
            if inner and self.holds_term(t, i):
                for j, scope in binds.items():
                    if i in scope:
                        self.note_scope(t, j, inner)
                found |= inner & ~self._bound_in(t, i) if binds else inner
        return found

    def _bound_in(self, t: Term, i: int) -> Names:
        """Return the names that the term binds in its argument i."""
        binders = (j for j, scope in self.binds(t).items() if i in scope)
        return self.names(name for j in binders for name in self.bound_by(t, j))

    # Substitution.

    def substitute(self, t: Value, x: Value, v: Value) -> Value | None:
        """Return t[v/x], which is simultaneous if x is a list.

        It has no value if the lists do not fit, or if two keys of a map would become one.
        """
        if is_open(x) or x in CYCLES:
            raise Depends(_NAME_UNKNOWN)
        pairs = self.paired(x, v)
        if pairs is None:
            return None
        wanted = self._only(tuple(pairs.items()), self.free(t))
        if not wanted or type(t) is not Term:
            return t
        try:
            return trampoline(self._substitute(t, wanted))
        except _Merged:
            return None

    def _only(self, pairs: Substitution, names: Names) -> Substitution:
        """Return the part of a substitution that is about these names."""
        if not names:
            return ()
        return tuple([(x, v) for x, v in pairs if self._bits.get(x, 0) & names])

    def _substitute(self, t: Term, pairs: Substitution) -> Call[Value]:
        """Apply a substitution, each of whose names is free in the term."""
        if self.is_use(t):
            [(_, replacement)] = pairs
            return replacement
        if (t, pairs) in self._substituted:
            return self._substituted[t, pairs]
        parts = list(t)
        inside = self._by_argument(t, pairs)
        for j, scope in self.binds(t).items():
            in_scope = [pair for i in scope for pair in inside.get(i, ())]
            if in_scope:
                yield self._avoid_capture(t, parts, j, in_scope, pairs)
        for i, own in inside.items():
            parts[i] = yield self._substitute(parts[i], own)
        if t[0] == MAP and any(map(is_open, parts[1::2])):
            raise Depends("a variable would stand in a key")
        made = rebuilt(parts)
        if made is None:
            raise _Merged
        self._substituted[t, pairs] = made
        return made

    def _by_argument(self, t: Term, pairs: Substitution) -> dict[int, Substitution]:
        """Return, for each argument that a substitution changes, the part of it that applies."""
        inside = {}
        binds = self.binds(t)
        for i, part in enumerate(t):
            free = self.free(part)
            if free and self.holds_term(t, i):
                own = self._only(pairs, free & ~self._bound_in(t, i) if binds else free)
                if own:
                    inside[i] = own
        return inside

    def _avoid_capture(
        self,
        t: Term,
        parts: list[Any],
        j: int,
        in_scope: Sequence[tuple[Value, Value]],
        pairs: Substitution,
    ) -> Call[None]:
        """Rename, in `parts`, each name of binder j that is free in a term entering its scope."""
        replaced = entering = 0
        for x, v in in_scope:
            replaced |= self.names([x])
            entering |= self.free(v)
        self.require_clear(t, j, replaced | entering)
        if entering:
            for name in dict.fromkeys(self.bound_by(t, j)):
                if self.names([name]) & entering:
                    yield self._rename(t, parts, j, name, pairs)

    def _rename(
        self, t: Term, parts: list[Any], j: int, old: Value, pairs: Substitution
    ) -> Call[None]:
        """Change a name of binder j, in `parts`, to its first variant that is not in use."""
        now = term(*parts)
        binds = self.binds(t)
        taken = self.names([*dict(pairs), *(x for k in binds for x in self.bound_by(now, k))])
        for part in (*parts, *dict(pairs).values()):
            taken |= self.free(part)
        new = next(name for name in self.variants(old) if not self.names([name]) & taken)
        parts[j] = self.with_names(now, j, [new if x == old else x for x in self.bound_by(now, j)])
        for i in binds[j]:
            # Of two binders with one name, the later is in force.
            is_hidden = any(k > j and i in binds[k] and old in self.bound_by(t, k) for k in binds)
            if self.names([old]) & self.free(parts[i]) and not is_hidden:
                parts[i] = yield self._substitute(parts[i], ((old, term(self.use, new)),))


def _finite_subterms(t: Term) -> list[Term]:
    if t in CYCLES:
        raise Depends("the free names of a cyclic term are not known")
    return subterms(t)


def _variants(name: Value) -> Iterator[Value]:
    """Yield ever new names of the same kind: an integer counts up, and text gains primes.

    A compound name varies its last argument. Any other name N is wrapped, as '(N).
    """
    around = []  # the terms around that last argument, each without it
    while type(name) is Term and (name[0] == STRING or not name[0].startswith(("$", "["))):
        *outer, name = name
        around.append(outer)
    while True:
        if isinstance(name, int):
            name += 1
        elif isinstance(name, str):
            name += "'"
        else:
            name = term("'", name)
        variant = name
        for outer in reversed(around):
            variant = term(*outer, variant)
        yield variant
