"""Terms with declared binders: free variables, substitution, and equality up to renaming."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from generalized.kernel.errors import Depends
from generalized.kernel.recursion import Call, fold, trampoline
from generalized.kernel.terms import VARIABLE, Term, Value, is_open, subterms, term

# For a constructor and its arity: the argument that is a name, and the arguments where it is bound.
Scopes = Mapping[tuple[str, int], Mapping[int, Sequence[int]]]

_NONE: frozenset[Value] = frozenset()


class Binders:
    """`use` is the constructor that makes a name a term. A schematic variable is a closed term."""

    def __init__(self, use: str | None, scopes: Scopes) -> None:
        self.use, self.scopes = use, scopes
        self._free: dict[Term, frozenset[Value]] = {}
        self._substituted: dict[tuple[Value, ...], Value] = {}
        self._canonical: dict[Term, tuple[Value, int]] = {}

    def _is_use(self, t: Term) -> bool:
        return len(t) == 2 and t[0] == self.use

    def _binds(self, t: Term) -> Mapping[int, Sequence[int]]:
        return self.scopes.get((t[0], len(t) - 1), {})

    def names(self, t: Term) -> Iterable[int]:
        """The positions of its arguments that are names."""
        return [1] if self._is_use(t) else self._binds(t)

    def _bound_in(self, t: Term, i: int) -> list[Value]:
        return [t[j] for j, scope in self._binds(t).items() if i in scope]

    def free(self, t: Value) -> frozenset[Value]:
        if type(t) is not Term:
            return _NONE
        found = self._free.get(t)
        return fold(t, subterms, self._free_in, self._free) if found is None else found

    def _free_in(self, t: Term) -> frozenset[Value]:
        if t[0] == VARIABLE:
            return _NONE
        if any(is_open(t[i]) for i in self.names(t)):
            raise Depends("a variable stands where a name must be known")
        if self._is_use(t):
            return frozenset(t[1:])
        names = _NONE
        for i, part in enumerate(t):
            if type(part) is Term and (inner := self._free[part]):
                inner = inner.difference(bound) if (bound := self._bound_in(t, i)) else inner
                names = names | inner if names else inner
        return names

    def substitute(self, t: Value, x: Value, v: Value) -> Value:
        """t[v/x]. A binder that would capture is renamed to the first primed name that is free."""
        if is_open(x):
            raise Depends("a variable stands where a name must be known")
        return trampoline(self._substitute(t, x, v)) if x in self.free(t) else t

    def _substitute(self, t: Term, x: Value, v: Value) -> Call[Value]:
        if self._is_use(t):
            return v
        if (t, x, v) not in self._substituted:
            parts = list(t)
            inside = [
                i for i, p in enumerate(t) if x in self.free(p) and x not in self._bound_in(t, i)
            ]
            for j, scope in self._binds(t).items():
                if t[j] in self.free(v) and any(i in scope for i in inside):
                    taken = self.free(v).union(
                        [x], *map(self.free, parts), map(parts.__getitem__, self._binds(t))
                    )
                    new = next(
                        name
                        for name in (f"{t[j]}" + "'" * n for n in count(1))
                        if name not in taken
                    )
                    yield self._rename(t, parts, j, new)
            for i in inside:
                parts[i] = yield self._substitute(parts[i], x, v)
            self._substituted[t, x, v] = term(*parts)
        return self._substituted[t, x, v]

    def _rename(self, t: Term, parts: list[Value], j: int, new: Value) -> Call[None]:
        """Change the name that argument j binds. Of two equal names, the later one is in force."""
        parts[j] = new
        for i in self._binds(t)[j]:
            hidden = any(
                k > j and t[k] == t[j] and i in scope for k, scope in self._binds(t).items()
            )
            if t[j] in self.free(parts[i]) and not hidden:
                parts[i] = yield self._substitute(parts[i], t[j], term(self.use, new))

    def canonical(self, t: Value) -> Value:
        """One term for all that differ only in bound names: each is named by its height."""
        if type(t) is not Term or not self.scopes:
            return t
        return (self._canonical.get(t) or fold(t, subterms, self._canonise, self._canonical))[0]

    def _canonise(self, t: Term) -> tuple[Value, int]:
        self.free(t)  # which refuses a name that is not known
        below = [self._canonical[p] if type(p) is Term else (p, 0) for p in t]
        parts, height = [p for p, _ in below], max(h for _, h in below)
        for j in self._binds(t):
            height += 1
            trampoline(self._rename(t, parts, j, term("$bound", height)))
        return term(*parts), height
