"""Reading algebras and grades as they are written."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from pathlib import Path

from lark import Lark, Token

from algebras.base import Algebra, AlgebraError, Grade, Literal
from algebras.catalogue import BASIC, CONSTRUCTIONS
from algebras.finite import Powerset, lattice
from generalized.results.source import Source, suggestion
from semantics.graded.syntax.user_algebras import Tables, installed
from semantics.graded.syntax.words import TagAsType, Words, no_type_variable
from semantics.parsing import Tree, parse, require_short, span_of

MOST_NESTED = 8  # constructions in one algebra

_INFINITY = ("∞", "ω", "omega")


@cache
def _parser() -> Lark:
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
        return parse(_parser(), source, start)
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
    built = 0

    def bare_names(arguments: list[Tree]) -> list[list[str]]:
        for argument in arguments:
            if isinstance(argument, Token) or (argument.data != "chain" and argument.children[1:]):
                raise source.error(span_of(argument), "expected the name of an element")
        return [["inf" if n == "omega" else str(n) for n in a.children] for a in arguments]

    def read(tree: Tree) -> Algebra:
        nonlocal built
        if isinstance(tree, Token) or tree.data != "algebra":
            raise source.error(span_of(tree), "expected an algebra")
        name, *arguments = tree.children
        try:
            if name in CONSTRUCTIONS:
                arity, construct = CONSTRUCTIONS[name]
                if (built := built + 1) > MOST_NESTED:
                    raise AlgebraError(f"an algebra may use at most {MOST_NESTED} constructions")
                if len(arguments) != arity:
                    raise AlgebraError(f"write it as {name}({', '.join('AB'[:arity])})")
                return construct(*map(read, arguments))
            if name == "lattice":
                if not arguments:
                    raise AlgebraError("give its order, as in lattice(a < b < d, a < c < d)")
                return lattice(bare_names(arguments))
            if name == "powerset":
                members = bare_names(arguments)
                if not members or any(len(member) > 1 for member in members):
                    raise AlgebraError("list its members, as in powerset(r, w)")
                return Powerset([member for [member] in members])
            if name == "table":
                if len(arguments) != 1 or not isinstance(arguments[0], Token):
                    raise AlgebraError('name its file, as in table("mine.toml")')
                return tables.table(arguments[0][1:-1], source.name)
            found = BASIC[name]() if name in BASIC else tables.plug_in(str(name))
            if not found:
                close = suggestion(
                    name, [*BASIC, *CONSTRUCTIONS, "lattice", "powerset", "table", *installed()]
                )
                known = f"; the basic ones are {', '.join(BASIC)}"
                raise AlgebraError(f"there is no algebra `{name}`{close or known}")
            if arguments:
                raise AlgebraError(f"`{name}` takes no arguments")
            return found
        except AlgebraError as error:
            raise source.error(span_of(tree), str(error)) from None

    return read(tree)


def read_grade(source: Source, algebra: Algebra, tree: Tree | None) -> Grade:
    """An omitted grade is 1."""
    if tree is None:
        return algebra.one

    def literal(tree: Tree, depth: int) -> Literal:
        kind, first = tree.data.removeprefix("grade_"), tree.children[:1]
        if depth > 2 * MOST_NESTED:
            raise source.error(span_of(tree), "this grade is nested too deeply")
        if kind == "number":
            require_short(source, first[0])
            try:
                return kind, Fraction(first[0])
            except ZeroDivisionError:
                raise source.error(span_of(tree), "a grade cannot divide by 0") from None
        if kind == "name":
            return kind, "inf" if first[0] in _INFINITY else str(first[0])
        if kind == "set":
            return kind, *map(str, tree.children)
        return kind, *(literal(child, depth + 1) for child in tree.children)

    grade = algebra.read(literal(tree, 0))
    if grade is None:
        start, end = span_of(tree)
        text = source.text[start:end][:60]
        some = [algebra.show(r) for r in algebra.samples()]
        close = suggestion(text, some) if text.isalpha() else ""
        whole = algebra.elements() and len(some) <= 8
        known = f", whose grades {'are' if whole else 'include'} {', '.join(some[:8])}"
        raise source.error(
            (start, end), f"`{text}` is not a grade of {algebra.name}{close or known}"
        )
    return grade
