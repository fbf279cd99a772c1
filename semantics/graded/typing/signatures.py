"""Reading the types that a file declares, and the signatures of its names."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator

from algebras.base import Grade
from generalized.kernel.rational import Cell, tie
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import Value, term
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


class Types:
    def __init__(self, program: ProgramFile) -> None:
        self.program, self.source, self.algebra = program, program.source, program.algebra
        self._trees: dict[str, Tree] = {}
        for name, body in (tree.children for tree in program.types):
            if name in self._trees or name == "Unit":
                raise self.source.error(span_of(name), f"there is already a type `{name}`")
            self._trees[str(name)] = body
        self._named: dict[str, tuple[Grade, Value] | None] = {"Unit": (self.algebra.one, UNIT)}
        self._pending: list[tuple[Cell, Tree]] = []
        self._binders: dict[int, Tree] = {}  # the `mu` of each name that one binds, by its offset
        self._knots: dict[int, tuple[Grade, Value] | None] = {}  # what each `mu` stands for
        for body in filter(None, self._trees.values()):
            self._resolve(body)
        names = [tree.children[0] for tree in program.types]
        self.declared = dict(zip(self._trees, self._read(names), strict=True))
        self._all_names = {tau: name for name, tau in reversed(self.declared.items())}
        # A name for `A^2` brings its grade with it, so it is no name for A.
        plain = {x for x, found in self._named.items() if found and found[0] == self.algebra.one}
        self._names = {tau: x for x, tau in reversed(self.declared.items()) if x in plain}
        self._names[UNIT] = self._all_names[UNIT] = "Unit"
        self.as_version_1 = False  # whose proofs state types that may not read back
        self._signatures: dict[int, Type | None] = {}

    def signature(self, declaration: Declaration) -> Type | None:
        tree = declaration.signature
        if tree is not None and id(tree) not in self._signatures:
            costs = declaration.name not in self.program.definitions
            if costs and getattr(tree, "data", "") == "graded_type":
                complaint = f"write this grade after the name, as in `{declaration.name}^2 : T`"
                raise self.source.error(span_of(tree.children[1]), complaint)
            self._resolve(tree)
            [self._signatures[id(tree)]] = self._read([tree])
        return self._signatures.get(id(tree))

    def _resolve(self, root: Tree) -> None:
        scope: dict[str, list[Tree]] = defaultdict(list)
        todo = [(root, False)]
        while todo:
            tree, leaving = todo.pop()
            if leaving:
                scope[tree.children[0]].pop()
            elif tree.data == "mu_type":
                if (name := tree.children[0]) == "Unit":
                    raise self.source.error(span_of(name), "there is already a type `Unit`")
                scope[name].append(tree)
                todo += [(tree, True), (tree.children[1], False)]
            elif tree.data == "named_type" and (binders := scope[tree.children[0]]):
                self._binders[span_of(tree.children[0])[0]] = binders[-1]
            else:
                todo += [(child, False) for child in tree.children if hasattr(child, "data")]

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
            [name] = tree.children
            return (yield self._graded(self._binders.get(span_of(name)[0], name)))
        if tree.data == "stand_in":
            return self.algebra.one, term("abstract", str(tree.children[0]))
        if tree.data == "mu_type":
            name, body = tree.children
            if id(tree) not in self._knots:
                self._knots[id(tree)] = None
                self._knots[id(tree)] = yield self._graded(body)
            if (found := self._knots[id(tree)]) is None:
                raise self.source.error(span_of(name), f"`{name}` is only a name for itself")
            return found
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
        old = self.as_version_1
        names = self._all_names if old else self._names
        return TypePrinter(names, A.zero, A.one, grade or A.show, self._trees, old).text(
            root, limit
        )

    def explained(self, mismatch: Note) -> list[Note]:
        """A mismatch, with its cause if that is a word which was taken for a type variable."""
        shown = set(re.split(r"[\s(),^:]+", re.sub("`[^`]*`", "", mismatch.text)))
        if not re.search(r"(?:type|but) (?:[^,]*[ (:])?a(?:[,)]|$| is | [-+*&])", mismatch.text):
            shown.discard("a")  # it is only the article
        for word in self._lookalikes():
            if word in shown and word.type == "NAME":
                return [Note(no_type_variable(word), span_of(word)), mismatch]
            if word in shown:
                text = f"`{word}` is one fixed type; to use this at others, leave the signature out"
                return [mismatch, Note(text, span_of(word))]
        return [mismatch]

    def _lookalikes(self) -> Iterator[Tree]:
        """In signatures: stand-ins, and bare tags that no value, pattern or declaration has."""
        program = self.program
        real = program.tags.used | {
            tag.children[0] for tree in program.types for tag in tree.find_data("tag_type")
        }
        for declaration in (*program.definitions.values(), *program.resources, program.main):
            if declaration and declaration.signature:
                trees = list(declaration.signature.iter_subtrees_topdown())
                arms = {id(arm) for t in trees if t.data == "sum_type" for arm in t.children}
                for tree in trees:
                    bare = tree.data == "tag_type" and not tree.children[1] and id(tree) not in arms
                    if tree.data == "stand_in" or (bare and tree.children[0] not in real):
                        yield tree.children[0]
