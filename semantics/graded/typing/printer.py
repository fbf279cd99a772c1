"""Types as text, in the syntax of `.gl` files."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from itertools import count, islice

from algebras.base import Grade
from generalized.kernel.rational import CYCLES
from generalized.kernel.terms import Value
from generalized.results.text import spell
from semantics.graded.syntax.terms import NO_GRADE
from semantics.graded.typing.types import UNIT, Type, components

_ARROW, _SUM, _PRODUCT, _ATOM = range(4)


class TypePrinter:
    def __init__(
        self,
        names: Mapping[Type, str],
        zero: Grade,
        one: Grade,
        show: Callable[[Grade], str],
        declared: Collection[str],
        as_version_1: bool = False,
    ) -> None:
        self.names, self.zero, self.one, self.show = names, zero, one, show
        self._declared, self._as_version_1 = () if as_version_1 else declared, as_version_1

    def _binder(self, depth: int) -> str:
        """It must not hide a declared type."""
        spellings = ("T" + "'" * n for n in count())
        return next(islice((t for t in spellings if t not in self._declared), depth, None))

    def text(self, root: Type, limit: int) -> str:
        return spell((root, _ARROW, ()), self._expand, limit)

    def _expand(self, item: tuple[Type, int, tuple[Type, ...]]) -> list[Value]:
        tau, place, path = item
        if tau in self.names or tau[0] == "abstract":
            return [self.names.get(tau, tau[1])]
        if tau in path:
            return [self._binder(path.index(tau))]
        binds = tau in CYCLES and self._loops(tau, path)
        tightness, pieces = self._pieces(tau, (*path, tau) if binds else path)
        if binds:
            tightness, pieces = _ARROW, [f"mu {self._binder(len(path))}. ", *pieces]
        return pieces if tightness >= place else ["(", *pieces, ")"]

    def _loops(self, tau: Type, path: tuple[Type, ...]) -> bool:
        """Whether tau contains itself other than through a type that has a name."""
        seen, todo = {*path, *self.names}, [inner for _, inner in components(tau)]
        while todo and tau not in seen:
            if (inner := todo.pop()) not in seen:
                seen.add(inner)
                todo += [part for _, part in components(inner)]
        return tau in seen

    def _is_one_tag(self, r: Grade, tau: Type) -> bool:
        """Such a part of `A + B` would be read as a tag of that sum, even in parentheses."""
        plain = r in (NO_GRADE, self.one) and tau not in self.names and not self._as_version_1
        return plain and tau[0] == "sum" and len(tau[1]) == 1

    def _pieces(self, tau: Type, path: tuple[Type, ...]) -> tuple[int, list[Value]]:
        def graded(r: Grade, inner: Type, place: int) -> list[Value]:
            plain = r in (NO_GRADE, self.one)
            return [(inner, place, path)] if plain else [(inner, _ATOM, path), f"^{self.show(r)}"]

        inner = components(tau)
        if tau[0] == "fun":
            arrow = " -> " if tau[6] in (NO_GRADE, self.zero) else f" ->_{self.show(tau[6])} "
            return _ARROW, [*graded(*inner[0], _SUM), arrow, *graded(*inner[1], _ARROW)]
        if tau[0] != "sum":
            sign = " * " if tau[0] == "pair" else " & "
            return _PRODUCT, [p for part in inner for p in (sign, *graded(*part, _ATOM))][1:]
        pieces: list[Value] = []
        anonymous = tau[1] == ("inl", "inr") and not any(self._is_one_tag(*p) for p in inner)
        for tag, (r, payload) in zip(tau[1], inner, strict=True):
            bare = r == self.zero and payload is UNIT
            label = [] if anonymous else [tag] if bare else [f"{tag}:"]
            rest = (
                []
                if bare and not anonymous
                else graded(r, payload, _PRODUCT if anonymous else _ATOM)
            )
            pieces += [" + ", *label, *rest]
        return _SUM, pieces[1:]
