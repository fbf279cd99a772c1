"""Types are rational terms, so equi-recursive types are equal when they are one object.

Every type is (kind, label, *parts):

    unit      ()
    abstract  name
    fun       ()          r1 τ1 r2 τ2 s      τ1^r1 ->_s τ2^r2
    pair      ()          r1 τ1 … rn τn
    apair     ()          r1 τ1 r2 τ2
    sum       the tags    r1 τ1 … rn τn      in the order of the tags
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

from algebras.base import Grade
from generalized.kernel.rational import CYCLES, Cell, tie
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import Term, Value, term
from generalized.source import suggestion
from generalized.text import spell
from semantics.graded.syntax.literals import read_grade
from semantics.graded.syntax.printer import NO_GRADE
from semantics.graded.syntax.program import Declaration, Program
from semantics.parsing import Tree, span_of

Type = Term

UNIT: Type = term("unit", ())

_KINDS = {"tensor_type": "pair", "cartesian_type": "apair"}
_ARROW, _SUM, _PRODUCT, _ATOM = range(4)


def components(tau: Type) -> list[tuple[Grade, Type]]:
    return list(zip(tau[2::2], tau[3::2], strict=False))


class Types:
    """The types that a program declares, and the signatures of its names."""

    def __init__(self, program: Program) -> None:
        self.program, self.source, self.algebra = program, program.source, program.algebra
        self._trees: dict[str, Tree] = {}
        for name, body in (tree.children for tree in program.types):
            if name in self._trees or name == "Unit":
                raise self.source.error(span_of(name), f"there is already a type `{name}`")
            self._trees[str(name)] = body
        self._named: dict[str, tuple[Grade, Value] | None] = {"Unit": (self.algebra.one, UNIT)}
        self._pending: list[tuple[Cell, Tree]] = []
        names = [tree.children[0] for tree in program.types]
        self.declared = dict(zip(self._trees, self._read(names), strict=True))
        self._names = {tau: name for name, tau in reversed(self.declared.items())} | {UNIT: "Unit"}
        self._signatures: dict[int, Type | None] = {}

    def signature(self, declaration: Declaration) -> Type | None:
        tree = declaration.signature
        if tree is not None and id(tree) not in self._signatures:
            costs = declaration.name not in self.program.definitions
            if costs and getattr(tree, "data", "") == "graded_type":
                complaint = f"write this grade after the name, as in `{declaration.name}^2 : T`"
                raise self.source.error(span_of(tree.children[1]), complaint)
            [self._signatures[id(tree)]] = self._read([tree])
        return self._signatures.get(id(tree))

    def _read(self, trees: list[Tree]) -> list[Type]:
        roots = [trampoline(self._graded(tree))[1] for tree in trees]
        while self._pending:
            self._fill(*self._pending.pop())
        done = tie(root for root in roots if type(root) is Cell)
        for name in trees:
            if isinstance(name, str) and (found := self._named[name]):
                self._named[name] = found[0], done.get(found[1], found[1])
        return [done.get(root, root) for root in roots]

    def _graded(self, tree: Tree) -> Call[tuple[Grade, Value]]:
        """A constructor is filled in later, which is what lets a name stand inside itself."""
        if isinstance(tree, str):
            if tree not in self._named:
                if tree not in self._trees:
                    close = suggestion(tree, [*self._trees, "Unit"])
                    raise self.source.error(span_of(tree), f"there is no type `{tree}`{close}")
                self._named[tree], body = None, self._trees[tree]
                abstract = self.algebra.one, term("abstract", str(tree))
                self._named[tree] = abstract if body is None else (yield self._graded(body))
            if (found := self._named[tree]) is None:
                raise self.source.error(span_of(tree), f"`{tree}` is only a name for itself")
            return found
        if tree.data == "named_type":
            return (yield self._graded(tree.children[0]))
        if tree.data == "graded_type":
            r, tau = yield self._graded(tree.children[0])
            return self.algebra.mul(read_grade(self.source, self.algebra, tree.children[1]), r), tau
        self._pending.append((cell := Cell(), tree))
        return self.algebra.one, cell

    def _fill(self, cell: Cell, tree: Tree) -> None:
        def parts(*trees: Tree) -> list[Value]:
            bare = self.algebra.zero, UNIT
            return [p for t in trees for p in (bare if t is None else trampoline(self._graded(t)))]

        children = tree.children
        if tree.data in _KINDS:
            cell += [_KINDS[tree.data], (), *parts(*children)]
        elif tree.data.endswith("function_type"):
            s = (
                read_grade(self.source, self.algebra, children[1])
                if children[2:]
                else self.algebra.zero
            )
            cell += ["fun", (), *parts(children[0], children[-1]), s]
        else:
            arms = self._arms(children if tree.data == "sum_type" else [tree])
            cell += ["sum", tuple(sorted(arms)), *parts(*(arms[tag] for tag in sorted(arms)))]

    def _arms(self, addends: list[Tree]) -> dict[str, Tree]:
        if len(addends) > 2 and all(addend.data != "tag_type" for addend in addends):
            addends = [addends[0], type(addends[0])("sum_type", addends[1:])]
        arms: dict[str, Tree] = {}
        for i, addend in enumerate(addends):
            if addend.data != "tag_type" and len(addends) != 2:
                raise self.source.error(span_of(addend), "this part of the sum needs a tag")
            tag, payload = (
                addend.children if addend.data == "tag_type" else (("inl", "inr")[i], addend)
            )
            if tag in arms:
                raise self.source.error(
                    span_of(addend), f"the tag `{tag}` stands twice in this sum"
                )
            arms[str(tag)] = payload
        return arms

    def show(
        self, root: Type, limit: int = 2000, grade: Callable[[Grade], str] | None = None
    ) -> str:
        A = self.algebra
        return _Writer(self._names, A.zero, A.one, grade or A.show).text(root, limit)


class _Writer:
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
