"""Featherweight Java (Igarashi, Pierce and Wadler, 2001), call by value, as a gisw plug-in.

An expression is a term, and a value is a `new` whose arguments are values.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from typing import Any

from lark import Lark, Token, Tree

from gisw import Language, require, rule, term

Expression = Any
Premises = Generator[Expression, Expression, Expression]

PARSER = Lark(
    r"""
    start: class_* expr ";"?
    class_: "class" CLASS ["extends" CLASS] "{" (field | constructor | method)* "}"
    field: CLASS NAME ";"
    constructor: CLASS parameters "{" "super" arguments ";" (expr "=" NAME ";")* "}"
    method: CLASS NAME parameters "{" "return" expr ";" "}"
    parameters: "(" (CLASS NAME ("," CLASS NAME)*)? ")"
    arguments: "(" (expr ("," expr)*)? ")"

    ?expr: "(" CLASS ")" expr      -> cast
         | postfix
    ?postfix: NAME                 -> var
            | "new" CLASS arguments       -> new
            | postfix "." NAME            -> get
            | postfix "." NAME arguments  -> call
            | "(" expr ")"

    CLASS: /[A-Z]\w*/
    NAME: /[a-z_]\w*/
    %ignore /\/\/[^\n]*/
    %ignore /\s+/
    """,
    parser="lalr",
)


@dataclass
class Class:
    parent: str | None
    fields: list[str] = field(default_factory=list)
    methods: dict[str, tuple[list[str], Expression]] = field(default_factory=dict)


def mistake(token: Token, message: str) -> SyntaxError:
    return SyntaxError(message, (None, token.line, token.column, None))


def substitute(e: Expression, values: dict[str, Expression]) -> Expression:
    if isinstance(e, str):
        return e
    if e[0] == "var":
        return values.get(e[1], e)
    return term(*(substitute(part, values) for part in e))


class FeatherweightJava(Language):
    name = "fj"
    extensions = (".fj",)

    def parse(self, text: str) -> Expression:
        *declarations, main = PARSER.parse(text).children
        self.classes = {"Object": Class(None)}
        for name, parent, *_ in (tree.children for tree in declarations):
            if name in self.classes:
                raise mistake(name, f"the class {name} is declared twice")
            self.classes[str(name)] = Class(str(parent or "Object"))
        for name, parent, *members in (tree.children for tree in declarations):
            self.known(parent or "Object")
            for member in members:
                self.declare(self.classes[name], member)
        for name, *_ in (tree.children for tree in declarations):
            if "Object" not in self.ancestors(name):
                raise mistake(name, f"the superclasses of {name} form a cycle")
        return self.expression(main)

    def declare(self, owner: Class, member: Tree) -> None:
        """A constructor says nothing new, since its form is fixed."""
        match member.data, *member.children:
            case "field", _, name:
                owner.fields.append(str(name))
            case "method", _, name, parameters, body:
                names = [str(x) for x in parameters.children[1::2]]
                owner.methods[str(name)] = names, self.expression(body)

    def known(self, name: Token) -> str:
        if name not in self.classes:
            raise mistake(name, f"there is no class {name}")
        return str(name)

    def expression(self, tree: Tree) -> Expression:
        parts = []
        for child in tree.children:
            if isinstance(child, Token):
                parts.append(self.known(child) if child.type == "CLASS" else str(child))
            else:
                inner = child.children if child.data == "arguments" else [child]
                parts += map(self.expression, inner)
        return term(str(tree.data), *parts)

    def show(self, e: Expression) -> str:
        def receiver(e: Expression) -> str:
            return f"({self.show(e)})" if e[0] == "cast" else self.show(e)

        match e:
            case "new", name, *arguments:
                return f"new {name}({', '.join(map(self.show, arguments))})"
            case "get", target, name:
                return f"{receiver(target)}.{name}"
            case "call", target, name, *arguments:
                return f"{receiver(target)}.{name}({', '.join(map(self.show, arguments))})"
            case "cast", name, inner:
                return f"({name}) {self.show(inner)}"
        return e[1]

    def ancestors(self, name: str | None) -> Iterator[str]:
        for _ in self.classes:
            if name:
                yield name
                name = self.classes[name].parent

    def fields(self, name: str) -> list[str]:
        return [f for c in reversed(list(self.ancestors(name))) for f in self.classes[c].fields]

    def values(self, expressions: list[Expression]) -> Premises:
        values = []
        for e in expressions:
            values.append((yield e))
        return values

    @rule("new")
    def new(self, e: Expression) -> Premises:
        """
        eᵢ ⇒ vᵢ
        ---
        new C(e₁, …, eₙ) ⇒ new C(v₁, …, vₙ)
        """
        match e:
            case "new", name, *arguments:
                count = len(self.fields(name))
                require(len(arguments) == count, f"{name} has {count} fields")
                return term("new", name, *(yield from self.values(arguments)))

    @rule("field")
    def get(self, e: Expression) -> Premises:
        """
        e ⇒ new C(v₁, …, vₙ)
        fields(C) = f₁, …, fₙ
        ---
        e.fᵢ ⇒ vᵢ
        """
        match e:
            case "get", target, f:
                _, name, *values = yield target
                require(f in self.fields(name), f"{name} has no field {f}")
                return values[self.fields(name).index(f)]

    @rule("call")
    def call(self, e: Expression) -> Premises:
        """
        e ⇒ new C(…)
        eᵢ ⇒ vᵢ
        mbody(m, C) = x₁, …, xₙ. b
        b[new C(…)/this][vᵢ/xᵢ] ⇒ v
        ---
        e.m(e₁, …, eₙ) ⇒ v
        """
        match e:
            case "call", target, m, *arguments:
                this = yield target
                values = yield from self.values(arguments)
                owners = [c for c in self.ancestors(this[1]) if m in self.classes[c].methods]
                require(owners, f"{this[1]} has no method {m}")
                names, body = self.classes[owners[0]].methods[m]
                require(len(names) == len(values), f"{m} takes {len(names)} arguments")
                return (yield substitute(body, dict(zip(names, values, strict=True), this=this)))

    @rule("cast")
    def cast(self, e: Expression) -> Premises:
        """
        e ⇒ new C(…)
        C <: D
        ---
        (D) e ⇒ new C(…)
        """
        match e:
            case "cast", name, inner:
                v = yield inner
                require(name in self.ancestors(v[1]), f"{v[1]} is not a subclass of {name}")
                return v
