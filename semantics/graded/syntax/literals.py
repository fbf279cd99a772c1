"""The parser of `.gl` files, and the reading of algebras and grades from its trees.

An option is the text of `--algebra` or `--grade`, which is parsed as it would be in a file.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from pathlib import Path

from lark import Lark, Token

from algebras.base import Algebra, AlgebraError, Grade, Literal
from algebras.catalogue import BASIC, CONSTRUCTIONS
from algebras.finite import Powerset, lattice
from generalized.kernel.errors import InputError
from generalized.results.source import Source, suggestion
from semantics.graded.syntax.user_algebras import Tables, installed
from semantics.graded.syntax.words import TagAsType, Words, no_type_variable
from semantics.parsing import Tree, parse, require_short, span_of

MOST_NESTED = 8  # constructions in one algebra

_MOST_LISTED = 8  # grades in one message
_INFINITY = ("∞", "ω", "omega")


@cache
def gl_parser() -> Lark:
    # The basic lexer is what makes keywords reserved everywhere.
    return Lark(
        Path(__file__).with_name("gl.lark").read_text(encoding="utf-8"),
        parser="lalr",
        lexer="basic",
        postlex=Words(),
        start=["start", "lone_algebra", "lone_grade"],
        propagate_positions=True,
    )


def parse_gl(source: Source, start: str = "start") -> Tree:
    try:
        return parse(gl_parser(), source, start)
    except TagAsType as error:
        [name] = error.args
        raise source.error(span_of(name), no_type_variable(name)) from None


def parse_option(source: Source, what: str) -> Tree:
    return parse_gl(source, f"lone_{what}").children[0]


def option_algebra(text: str, tables: Tables | None = None) -> Algebra:
    """Read an algebra from the command line, where a table's path may stand alone."""
    option = Source("--algebra", text)
    if text.lower().endswith(".toml"):
        try:
            return (tables or Tables()).table(text, option.name)
        except AlgebraError as error:
            raise option.error((0, len(text)), str(error)) from None
    return read_algebra(option, parse_option(option, "algebra"), tables or Tables())


def read_algebra(source: Source, tree: Tree, tables: Tables) -> Algebra:
    return _AlgebraReader(source, tables).read(tree)


class _AlgebraReader:
    """This reads one algebra, and counts the constructions in it."""

    def __init__(self, source: Source, tables: Tables) -> None:
        self.source = source
        self.tables = tables
        self._constructions = 0

    def read(self, tree: Tree) -> Algebra:
        if isinstance(tree, Token) or tree.data != "algebra":
            raise self.source.error(span_of(tree), "expected an algebra")
        name, *arguments = tree.children
        try:
            return self._algebra(name, arguments)
        except AlgebraError as error:
            raise self.source.error(span_of(tree), str(error)) from None

    def _algebra(self, name: str, arguments: list[Tree]) -> Algebra:
        if name in CONSTRUCTIONS:
            return self._constructed(name, arguments)
        if name == "lattice":
            if not arguments:
                raise AlgebraError("give its order, as in lattice(a < b < d, a < c < d)")
            return lattice(self._chains(arguments))
        if name == "powerset":
            members = self._chains(arguments)
            if not members or any(len(member) > 1 for member in members):
                raise AlgebraError("list its members, as in powerset(r, w)")
            return Powerset([member for [member] in members])
        if name == "table":
            if len(arguments) != 1 or not isinstance(arguments[0], Token):
                raise AlgebraError('name its file, as in table("mine.toml")')
            [quoted_path] = arguments
            return self.tables.table(quoted_path[1:-1], self.source.name)
        algebra = self._named(name)
        if arguments:
            raise AlgebraError(f"`{name}` takes no arguments")
        return algebra

    def _constructed(self, name: str, arguments: list[Tree]) -> Algebra:
        arity, construct = CONSTRUCTIONS[name]
        self._constructions += 1
        if self._constructions > MOST_NESTED:
            raise AlgebraError(f"an algebra may use at most {MOST_NESTED} constructions")
        if len(arguments) != arity:
            raise AlgebraError(f"write it as {name}({', '.join('AB'[:arity])})")
        return construct(*map(self.read, arguments))

    def _named(self, name: str) -> Algebra:
        """Return the basic algebra or the plug-in of this name."""
        found = BASIC[name]() if name in BASIC else self.tables.plug_in(str(name))
        if found:
            return found
        names = [*BASIC, *CONSTRUCTIONS, "lattice", "powerset", "table", *installed()]
        hint = suggestion(name, names) or f"; the basic ones are {', '.join(BASIC)}"
        raise AlgebraError(f"there is no algebra `{name}`{hint}")

    def _chains(self, arguments: list[Tree]) -> list[list[str]]:
        """Return the names in each argument, which is one name or a chain such as `a < b`."""
        chains = []
        for argument in arguments:
            if isinstance(argument, Token) or (argument.data != "chain" and argument.children[1:]):
                raise self.source.error(span_of(argument), "expected the name of an element")
            chains.append(["inf" if name == "omega" else str(name) for name in argument.children])
        return chains


def read_grade(source: Source, algebra: Algebra, tree: Tree | None) -> Grade:
    """Return the grade that the tree stands for. An omitted grade is 1."""
    if tree is None:
        return algebra.one
    grade = algebra.read(_literal(source, tree, 0))
    if grade is None:
        raise _no_such_grade(source, algebra, tree)
    return grade


def _literal(source: Source, tree: Tree, depth: int) -> Literal:
    """Return a written grade in the form that every algebra reads."""
    if depth > 2 * MOST_NESTED:
        raise source.error(span_of(tree), "this grade is nested too deeply")
    kind = tree.data.removeprefix("grade_")
    if kind == "number":
        digits = tree.children[0]
        require_short(source, digits)
        try:
            return kind, Fraction(digits)
        except ZeroDivisionError:
            raise source.error(span_of(tree), "a grade cannot divide by 0") from None
    if kind == "name":
        name = tree.children[0]
        return kind, "inf" if name in _INFINITY else str(name)
    if kind == "set":
        return kind, *map(str, tree.children)
    return kind, *(_literal(source, child, depth + 1) for child in tree.children)


def _no_such_grade(source: Source, algebra: Algebra, tree: Tree) -> InputError:
    start, end = span_of(tree)
    text = source.text[start:end][:60]
    samples = [algebra.show(r) for r in algebra.samples()]
    close = suggestion(text, samples) if text.isalpha() else ""
    are_all = algebra.elements() and len(samples) <= _MOST_LISTED
    listed = ", ".join(samples[:_MOST_LISTED])
    hint = close or f", whose grades {'are' if are_all else 'include'} {listed}"
    return source.error(span_of(tree), f"`{text}` is not a grade of {algebra.name}{hint}")
