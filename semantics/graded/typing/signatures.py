"""Reading the types that a file declares, and the signatures of its names.

A name or a `mu` stands for a graded type, as in `type T = A^2`. A type may contain itself, so each
constructor is first an empty cell. The cells are filled later, and then tied into rational terms.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from algebras.base import Grade
from generalized.kernel.rational import Cell, tie
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import term
from generalized.results.findings import Note
from generalized.results.source import suggestion
from semantics.graded.syntax.literals import read_grade
from semantics.graded.syntax.program import Declaration
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.syntax.words import no_type_variable
from semantics.graded.typing.printer import TypePrinter
from semantics.graded.typing.types import UNIT, Type
from semantics.parsing import Tree, span_of

_KINDS = {"tensor_type": "pair", "cartesian_type": "apair"}
_A_IN_A_TYPE = re.compile(r"(?:type|but) (?:[^,]*[ (:])?a(?:[,)]|$| is | [-+*&])")


class _Graded(NamedTuple):
    """This is τ^r while it is being read."""

    grade: Grade
    type: Type | Cell


class Types:
    def __init__(self, program: ProgramFile) -> None:
        self.program = program
        self.source = program.source
        self.algebra = program.algebra
        self.as_version_1 = False  # whose proofs state types that may not read back
        self._trees: dict[str, Tree] = {}  # the body of each declared type; None if it is abstract
        for name, body in (tree.children for tree in program.types):
            if name in self._trees or name == "Unit":
                raise self.source.error(span_of(name), f"there is already a type `{name}`")
            self._trees[str(name)] = body

        # What each name and each `mu` stands for. It is None while its own body is being read.
        self._named: dict[str, _Graded | None] = {"Unit": _Graded(self.algebra.one, UNIT)}
        self._knots: dict[int, _Graded | None] = {}
        self._binders: dict[int, Tree] = {}  # the `mu` of each name that one binds, by its offset
        self._pending: list[tuple[Cell, Tree]] = []  # the cells that are still to fill
        self._signatures: dict[int, Type | None] = {}
        for body in filter(None, self._trees.values()):
            self._resolve(body)
        names = [tree.children[0] for tree in program.types]
        self.declared = dict(zip(self._trees, self._read(names), strict=True))

        # A type is printed by the first name that it has.
        self._all_names: dict[Type, str] = {UNIT: "Unit"}
        self._names: dict[Type, str] = {UNIT: "Unit"}
        for name, tau in self.declared.items():
            self._all_names.setdefault(tau, name)
            # A name for `A^2` brings its grade with it, so it is no name for A.
            meaning = self._named[name]
            if meaning and meaning.grade == self.algebra.one:
                self._names.setdefault(tau, name)

    def signature(self, declaration: Declaration) -> Type | None:
        tree = declaration.signature
        if tree is not None and id(tree) not in self._signatures:
            has_grade = declaration.name not in self.program.definitions
            if has_grade and getattr(tree, "data", "") == "graded_type":
                complaint = f"write this grade after the name, as in `{declaration.name}^2 : T`"
                _, grade = tree.children
                raise self.source.error(span_of(grade), complaint)
            self._resolve(tree)
            [tau] = self._read([tree])
            self._signatures[id(tree)] = tau
        return self._signatures.get(id(tree))

    def _resolve(self, root: Tree) -> None:
        """Find the `mu` that binds each name in a type's tree."""
        scope: dict[str, list[Tree]] = defaultdict(list)  # the innermost binder is last
        todo = [(root, False)]
        while todo:
            tree, leaving = todo.pop()
            if tree.data == "mu_type":
                name, body = tree.children
                if leaving:
                    scope[name].pop()
                elif name == "Unit":
                    raise self.source.error(span_of(name), "there is already a type `Unit`")
                else:
                    scope[name].append(tree)
                    todo += [(tree, True), (body, False)]
            elif tree.data == "named_type":
                [name] = tree.children
                if scope[name]:
                    offset, _ = span_of(name)
                    self._binders[offset] = scope[name][-1]
            else:
                todo += [(child, False) for child in tree.children if hasattr(child, "data")]

    def _read(self, trees: list[Tree]) -> list[Type]:
        """Return the types, without their grades, that these trees or names stand for."""
        roots = [trampoline(self._graded(tree)).type for tree in trees]
        while self._pending:
            self._fill(*self._pending.pop())
        tied = tie(root for root in roots if isinstance(root, Cell))
        types = [tied[root] if isinstance(root, Cell) else root for root in roots]
        for tree, tau in zip(trees, types, strict=True):
            meaning = self._named[tree] if isinstance(tree, str) else None
            if meaning:
                self._named[tree] = _Graded(meaning.grade, tau)
        return types

    def _graded(self, tree: Tree) -> Call[_Graded]:
        """Read a type as far as its constructor. That is filled in later, so it may recur."""
        if isinstance(tree, str):
            return (yield self._declared(tree))
        if tree.data == "named_type":
            [name] = tree.children
            offset, _ = span_of(name)
            return (yield self._graded(self._binders.get(offset, name)))
        if tree.data == "stand_in":
            [name] = tree.children
            return _Graded(self.algebra.one, term("abstract", str(name)))
        if tree.data == "mu_type":
            name, body = tree.children
            if id(tree) not in self._knots:
                self._knots[id(tree)] = None
                self._knots[id(tree)] = yield self._graded(body)
            return self._require_constructor(name, self._knots[id(tree)])
        if tree.data == "graded_type":
            inner, written = tree.children
            r, tau = yield self._graded(inner)
            return _Graded(self.algebra.mul(read_grade(self.source, self.algebra, written), r), tau)
        cell = Cell()
        self._pending.append((cell, tree))
        return _Graded(self.algebra.one, cell)

    def _declared(self, name: Tree) -> Call[_Graded]:
        if name not in self._named:
            if name not in self._trees:
                close = suggestion(name, [*self._trees, "Unit"])
                raise self.source.error(span_of(name), f"there is no type `{name}`{close}")
            body = self._trees[name]
            if body is None:
                self._named[name] = _Graded(self.algebra.one, term("abstract", str(name)))
            else:
                self._named[name] = None
                self._named[name] = yield self._graded(body)
        return self._require_constructor(name, self._named[name])

    def _require_constructor(self, name: Tree, meaning: _Graded | None) -> _Graded:
        """Refuse a name that is met again before its body has reached a constructor."""
        if meaning is None:
            raise self.source.error(span_of(name), f"`{name}` is only a name for itself")
        return meaning

    def _components(self, trees: list[Tree]) -> list[Grade | Type | Cell]:
        """Return the grade and the type of each tree, by turns. None is a bare tag's payload."""
        found: list[Grade | Type | Cell] = []
        for tree in trees:
            if tree is None:
                found += [self.algebra.zero, UNIT]
            else:
                found += trampoline(self._graded(tree))
        return found

    def _fill(self, cell: Cell, tree: Tree) -> None:
        children = tree.children
        if tree.data in _KINDS:
            cell += [_KINDS[tree.data], (), *self._components(children)]
        elif tree.data.endswith("function_type"):
            argument, *written, result = children
            s = read_grade(self.source, self.algebra, written[0]) if written else self.algebra.zero
            cell += ["fun", (), *self._components([argument, result]), s]
        else:
            arms = self._arms(children if tree.data == "sum_type" else [tree])
            tags = tuple(sorted(arms))
            cell += ["sum", tags, *self._components([arms[tag] for tag in tags])]

    def _arms(self, addends: list[Tree]) -> dict[str, Tree]:
        """Return the payload of each tag of a sum. `A + B + C` is read as `A + (B + C)`."""
        if len(addends) > 2 and all(addend.data != "tag_type" for addend in addends):
            first, *rest = addends
            addends = [first, type(first)("sum_type", rest)]
        arms: dict[str, Tree] = {}
        for i, addend in enumerate(addends):
            if addend.data == "tag_type":
                tag, payload = addend.children
            elif len(addends) == 2:
                tag = "inr" if i else "inl"
                payload = addend
            else:
                raise self.source.error(span_of(addend), "this part of the sum needs a tag")
            if tag in arms:
                complaint = f"the tag `{tag}` stands twice in this sum"
                raise self.source.error(span_of(addend), complaint)
            arms[str(tag)] = payload
        return arms

    def show(
        self, root: Type, limit: int = 2000, grade: Callable[[Grade], str] | None = None
    ) -> str:
        A = self.algebra
        names = self._all_names if self.as_version_1 else self._names
        printer = TypePrinter(names, A.zero, A.one, grade or A.show, self._trees, self.as_version_1)
        return printer.text(root, limit)

    def explained(self, mismatch: Note) -> list[Note]:
        """Return the mismatch, with its cause if that is a word taken for a type variable."""
        shown = set(re.split(r"[\s(),^:]+", re.sub("`[^`]*`", "", mismatch.text)))
        if not _A_IN_A_TYPE.search(mismatch.text):
            shown.discard("a")  # it is only the article
        for word in self._lookalikes():
            if word in shown and word.type == "NAME":
                return [Note(no_type_variable(word), span_of(word)), mismatch]
            if word in shown:
                text = f"`{word}` is one fixed type; to use this at others, leave the signature out"
                return [mismatch, Note(text, span_of(word))]
        return [mismatch]

    def _lookalikes(self) -> Iterator[Tree]:
        """Yield the words in signatures that look like type variables.

        They are stand-ins such as α, and lone bare tags that no value, pattern or type has.
        """
        real_tags = set(self.program.tags.used)
        for declared in self.program.types:
            real_tags.update(tag.children[0] for tag in declared.find_data("tag_type"))
        for declaration in self.program.declarations():
            if not declaration.signature:
                continue
            trees = list(declaration.signature.iter_subtrees_topdown())
            addends = {id(addend) for t in trees if t.data == "sum_type" for addend in t.children}
            for tree in trees:
                if tree.data == "stand_in":
                    yield tree.children[0]
                elif tree.data == "tag_type" and id(tree) not in addends:
                    tag, payload = tree.children
                    if not payload and tag not in real_tags:
                        yield tag
