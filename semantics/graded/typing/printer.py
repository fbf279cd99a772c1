"""Types as text, in the syntax of `.gl` files."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from algebras.base import Grade
from generalized.kernel.rational import CYCLES
from generalized.kernel.terms import Value
from generalized.text import spell
from semantics.graded.syntax.terms import NO_GRADE
from semantics.graded.typing.types import UNIT, Type, components

_ARROW, _SUM, _PRODUCT, _ATOM = range(4)


class TypePrinter:
    def __init__(
        self, names: Mapping[Type, str], zero: Grade, one: Grade, show: Callable[[Grade], str]
    ) -> None:
        self.names, self.zero, self.one, self.show = names, zero, one, show

    def text(self, root: Type, limit: int) -> str:
        return spell((root, _ARROW, ()), self._expand, limit)

    def _expand(self, item: tuple[Type, int, tuple[Type, ...]]) -> list[Value]:
        tau, place, path = item
        if tau in self.names or tau[0] == "abstract":
            return [self.names.get(tau, tau[1])]
        if tau in path:
            return ["T" + "'" * path.index(tau)]
        binds = tau in CYCLES and self._loops(tau, path)
        tightness, pieces = self._pieces(tau, (*path, tau) if binds else path)
        if binds:
            tightness, pieces = _ARROW, ["mu T" + "'" * len(path) + ". ", *pieces]
        return pieces if tightness >= place else ["(", *pieces, ")"]

    def _loops(self, tau: Type, path: tuple[Type, ...]) -> bool:
        """Whether tau contains itself other than through a type that has a name."""
        seen, todo = {*path, *self.names}, [inner for _, inner in components(tau)]
        while todo and tau not in seen:
            if (inner := todo.pop()) not in seen:
                seen.add(inner)
                todo += [part for _, part in components(inner)]
        return tau in seen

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
        for tag, (r, payload) in zip(tau[1], inner, strict=True):
            bare = r == self.zero and payload is UNIT
            anonymous = tau[1] == ("inl", "inr")
            label = [] if anonymous else [tag] if bare else [f"{tag}:"]
            rest = (
                []
                if bare and not anonymous
                else graded(r, payload, _PRODUCT if anonymous else _ATOM)
            )
            pieces += [" + ", *label, *rest]
        return _SUM, pieces[1:]
