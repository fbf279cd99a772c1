"""Reading a `.gl` file into its declarations."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from algebras.catalogue import DEFAULT
from algebras.contexts import Context
from generalized.kernel.terms import Term, term
from generalized.results.source import Source, suggestion
from semantics.graded.syntax.desugar import Desugarer
from semantics.graded.syntax.literals import (
    option_algebra,
    parse_gl,
    parse_option,
    read_algebra,
    read_grade,
)
from semantics.graded.syntax.program import Declaration, Program
from semantics.graded.syntax.quoting import ProgramSource
from semantics.graded.syntax.tags import Tags, declared_tags
from semantics.graded.syntax.terms import SUSPENDED, UNUSED, detail_of, form, parts, span_in_source
from semantics.graded.syntax.user_algebras import Tables
from semantics.parsing import Tree, span_of


@dataclass
class ProgramFile(Program):
    """A program file is a program with what its messages and its printer need."""

    source: ProgramSource
    tags: Tags
    tables: Tables
    inline: bool  # whether a definition's value stands in the place of its name
    types: list[Tree] = field(default_factory=list)

    def statement(self) -> dict[str, Any]:
        """Return what a saved proof must hold for the program to be read again."""
        statement: dict[str, Any] = {"file": self.source.name, "source": self.source.text}
        if self.tables.texts:
            statement["tables"] = self.tables.texts
        return statement


def read_program(
    source: Source,
    algebra: str | None = None,
    grade: str | None = None,
    tables: Tables | None = None,
    inline: bool = True,
) -> ProgramFile:
    """Read a file. The options `algebra` and `grade` override what the file declares."""
    trees = parse_gl(source).children
    source = ProgramSource(source.name, source.text, source.base)
    algebra_tree = _only_declaration(source, trees, "algebra")
    main_tree = _only_declaration(source, trees, "main")
    tables = tables or Tables()
    if algebra is None and algebra_tree:
        chosen = read_algebra(source, algebra_tree.children[0], tables)
    else:
        chosen = option_algebra(DEFAULT if algebra is None else algebra, tables)

    program = ProgramFile(source, declared_tags(trees), tables, inline, algebra=chosen)
    reader = _Reader(program, trees)
    for tree in trees:
        reader.declare(tree)
    if main_tree:
        written, signature, body = main_tree.children
        if grade is None:
            r = read_grade(source, chosen, written)
        else:
            option = Source("--grade", grade)
            r = read_grade(option, chosen, parse_option(option, "grade"))
        e = reader.desugarer.expression(body)
        program.main = Declaration("main", span_of(main_tree), e, r, signature)
    program.widest = reader.desugarer.widest
    return program


def _only_declaration(source: Source, trees: list[Tree], keyword: str) -> Tree | None:
    """Return the declaration with this keyword, of which a file may have at most one."""
    found = [tree for tree in trees if tree.data == f"{keyword}_decl"]
    if len(found) > 1:
        raise source.error(span_of(found[1]), f"`{keyword}` is declared twice")
    return found[0] if found else None


class _Reader:
    """This adds declarations to a program, in the order of the file."""

    def __init__(self, program: ProgramFile, trees: list[Tree]) -> None:
        self.program = program
        self.source = program.source
        named = ("def_decl", "assume_decl", "resource_decl")
        names = {str(tree.children[0]) for tree in trees if tree.data in named}
        self.desugarer = Desugarer(
            program.source, program.algebra, program.tags, names, for_typing=not program.inline
        )

    def declare(self, tree: Tree) -> None:
        program = self.program
        one = program.algebra.one
        match tree.data, *tree.children:
            case "type_decl", *_:
                program.types.append(tree)
            case "assume_decl", name, signature:
                leaf = term("assumed", (), str(name))
                self._enter(name, leaf)
                program.definitions[name] = Declaration(
                    str(name), span_of(name), leaf, one, signature
                )
            case "def_decl", name, *parameters, signature, body:
                v = self._defined_value(name, parameters, signature, body)
                self._require_closed(name, v)
                self._enter(name, v if program.inline else term("def", (), str(name)))
                program.definitions[name] = Declaration(str(name), span_of(name), v, one, signature)
            case "resource_decl", name, grade, signature, body, uses:
                r = read_grade(self.source, program.algebra, grade)
                v = self._resource_value(body)
                gamma = self._annotation(uses, v) if uses else None
                self._enter(name, term("var", (), len(program.resources)))
                program.resources.append(
                    Declaration(str(name), span_of(name), v, r, signature, gamma)
                )

    def _defined_value(
        self, name: Tree, parameters: list[Tree], signature: Tree | None, body: Tree
    ) -> Term:
        if not parameters:
            return self.desugarer.value(body, "a definition")
        if signature:
            complaint = f"a signature cannot follow parameters; write `def {name} : … = \\…`"
            raise self.source.error(span_of(signature), complaint)
        return self.desugarer.function(parameters, body)

    def _require_closed(self, name: Tree, v: Term) -> None:
        free = self.program.variables.free(v)
        if free:
            used = self.program.resources[min(map(int, free))].name
            complaint = f"a definition is closed, so `{name}` cannot use the resource `{used}`"
            raise self.source.error(span_of(name), complaint)

    def _enter(self, name: Tree, meaning: Term) -> None:
        """Make the name stand for this term in the rest of the file."""
        if name in self.desugarer.declared and name != UNUSED:
            raise self.source.error(span_of(name), f"`{name}` is declared twice")
        if name in self.program.tags:
            raise self.source.error(span_of(name), f"`{name}` is already a tag")
        self.desugarer.declared[str(name)] = meaning

    def _resource_value(self, tree: Tree) -> Term:
        v = self.desugarer.value(tree, "a resource")
        todo = [v]
        while todo:
            part = todo.pop()
            if form(part) == "var":
                complaint = "a resource may mention another only under a lambda or in [_, _]"
                raise self.source.error(span_in_source(part), complaint)
            if form(part) not in SUSPENDED and self.program.variables.free(part):
                todo += parts(part)
        return v

    def _annotation(self, uses: Tree, v: Term) -> Context:
        """Return the annotation that a resource declares for its value `v`. It must be honest."""
        algebra = self.program.algebra
        gamma: Context = {}
        for name, grade in (use.children for use in uses.children):
            found = self.desugarer.declared.get(name)
            if not found or form(found) != "var":
                close = suggestion(name, [resource.name for resource in self.program.resources])
                raise self.source.error(
                    span_of(name), f"`{name}` is not an earlier resource{close}"
                )
            x = detail_of(found)
            if x in gamma:
                raise self.source.error(span_of(name), f"`{name}` is listed twice")
            r = read_grade(self.source, algebra, grade)
            gamma[x] = r
            if x not in self.program.variables.free(v) and not algebra.discardable(r):
                complaint = (
                    f"the value never mentions `{name}`, and {algebra.show(r)} is not discardable"
                )
                raise self.source.error(
                    span_of(name), f"this annotation is not honest: {complaint}"
                )
        return {x: r for x, r in gamma.items() if r != algebra.zero}
