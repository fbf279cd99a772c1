"""Reading one file's rules and declarations, as they are written."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from generalized.kernel.clauses import JUDGEMENT, Clause, Premise, Span
from generalized.kernel.recursion import trampoline
from generalized.kernel.terms import TUPLE, Term, is_variable, term, variable, within
from generalized.kernel.unification import canonical, variables
from generalized.results.source import Source, suggestion
from semantics.gis.parse.notation_parser import StyledReader
from semantics.gis.parse.notations import Notation
from semantics.gis.parse.rulefile import START, Equation, Property, RuleFile
from semantics.gis.parse.sort_declarations import CONSTANT, WORD, Written, read_alternative

_DECLARATIONS = (
    "bigstep", "binder", "coinductive", "function", "grammar", "import", "judgement", "judgment",
    "notation", "plot", "property", "sort", "start", "variable",
)  # fmt: skip
_PROPERTY = re.compile(r"([^\s:(),]+)[^\S\n]*:")
_EARLY = ("bigstep", "grammar", "import", "judgement", "judgment", "notation", "sort")


@dataclass
class Unresolved:
    """What can be given its meaning only when every file has been read."""

    sorts: list[tuple[str, Span, bool, list[Written]]] = field(default_factory=list)  # and if new
    judgements: list[Written] = field(default_factory=list)
    mentions: list[Premise] = field(default_factory=list)  # of judgements, in declarations
    names: set[str] = field(default_factory=set)  # of the rules
    start: Premise | None = None


class FileReader(StyledReader):
    def __init__(
        self, source: Source, file: RuleFile, rest: Unresolved, follow: Callable[[str, Span], None]
    ) -> None:
        """`follow` reads an import: a path, or a library's name in angle brackets."""
        super().__init__(source, file, file.places)
        self._rest, self._follow = rest, follow
        self._early: dict[int, tuple[int, int]] = {}  # by start: the end, and how many `_` it has

    def read_early(self) -> None:
        """The declarations that say how rules are written. They may stand after those rules."""
        self.skip_lines()
        while self.token.kind != "end":
            start, anonymous = self.token.start, self.anonymous
            if self.token.text in _EARLY and self.peek().kind != "(":
                self._declaration()
                self._early[start] = self.taken_up_to, self.anonymous - anonymous
                continue
            if self.take().kind == "header":
                while self.token.kind not in ("bar", "header", "end"):
                    self.take()
                if not self.accept("bar"):
                    continue
                self.skip_lines()
            while self.token.kind not in ("newline", "header", "end"):
                self.take()
            self.skip_lines()

    def read(self) -> None:
        """The rest."""
        self.anonymous = 0
        self.seek(self.source.base)
        self.skip_lines()
        while self.token.kind != "end":
            if early := self._early.get(self.token.start):
                self.seek(early[0])
                self.anonymous += early[1]
            else:
                self._declaration()

    def _declaration(self) -> None:
        if self.token.kind == "header":
            self._rule()
        elif self.token.kind == "word" and self.token.text in _DECLARATIONS:
            getattr(self, f"_{self.take().text}")()
        elif close := suggestion(self.token.text, [*_DECLARATIONS, "rule", "corule"]):
            wrong = (
                "a rule starts with `rule NAME:`"
                if self.token.text.endswith("rule")
                else f"there is no declaration `{self.token.text}`{close}"
            )
            raise self.source.error(self.token[2:], wrong)
        else:
            raise self.unexpected("`rule NAME:` or a declaration")
        if self.token.kind != "end":
            self.expect("newline", "the end of the line")
        self.skip_lines()

    def _blank_lines(self) -> int:
        ahead = 0
        while self.peek(ahead).kind == "newline":
            ahead += 1
        return ahead

    def _continued(self, text: str) -> bool:
        """Take this token, if it is the next one on this line or a later one."""
        if found := self.peek(self._blank_lines()).text == text:
            self.skip_lines()
            self.take()
        return found

    def _import(self) -> None:
        token = self.token if self.token.kind == "string" else None
        if not token:
            token = self.expect("word", "a file's name in double quotes, or `list`")
            self._follow(f"<{token.text}>", token[2:])
        else:
            self._follow("./" + self.text(self.take()), token[2:])

    def _sort(self) -> None:
        name = self.expect("word", "the sort's name")
        if name.text[0].isupper() or name.text[0] == "_":
            raise self.source.error(name[2:], "a sort's name starts in lower case")
        is_new = not self.accept("+")
        for sign in "::=" if is_new else "=":
            self.expect(sign, "`::=` or `+=`")
        self.skip_lines()
        self.accept("|")
        alternatives: list[Written] = []
        while not alternatives or self._continued("|"):
            self.skip_lines()
            alternatives.append(trampoline(read_alternative(self)))
        self._rest.sorts.append((name.text, name[2:], is_new, alternatives))

    def _judgement(self) -> None:
        while True:
            if self.token.kind not in ("word", "quoted"):
                raise self.unexpected("a judgement on sorts, such as eval(term, value)")
            found = trampoline(read_alternative(self))
            if found.kind in (WORD, CONSTANT):
                found = Written(found.parts[0], (), found.span)
            self._rest.judgements.append(found)
            if not self.accept(","):
                return

    _judgment = _judgement

    def _function(self) -> None:
        start, call = self.token.start, self.expression()
        if type(call) is not Term or call[0][:1] in ("$", "["):
            complaint = "expected a name and its arguments, as in `function f(X) =` or `f() =`"
            raise self.source.error(self.since(start), complaint)
        self.expect("=")
        self.skip_lines()
        conclusion = Premise(JUDGEMENT, call, self.expression(), self.since(start))
        premises: list[Premise] = []
        while self._continued("where") or (premises and self.accept(",")):
            self.skip_lines()
            premises.append(premise := self.premise())
            if premise.kind.isalpha() and premise.kind != "is":
                complaint = "`where` takes only `is`, `=`, `!=` and comparisons"
                raise self.source.error(premise.span, complaint)
        library = self.source.name * self.file.is_library(conclusion.span)
        own = self.file.functions.setdefault(f"{library}{call[0]}/{len(call) - 1}", [])
        if own and (other := self.file.source_at(own[0].clause.conclusion.span)) != self.source:
            complaint = f"`{call[0]}` is already defined in {other.name}"
            raise self.source.error(conclusion.span, complaint)
        own.append(Equation(Clause(call[0], conclusion, tuple(premises)), len(premises)))

    def _rule(self) -> None:
        header = self.take()
        keyword, name = header.text[:-1].split()
        if name in self._rest.names:
            at = header.start + header.text.rindex(name)
            raise self.source.error((at, at + len(name)), f"there is already a rule `{name}`")
        self._rest.names.add(name)
        premises = self._above_bar(name, header[2:])
        clause = Clause(name, self._judgement_here(), tuple(premises))
        (self.file.rules if keyword == "rule" else self.file.corules).append(clause)

    def _above_bar(self, name: str, header: Span) -> list[Premise]:
        premises: list[Premise] = []
        self.skip_lines()
        while not self.is_at_bar():
            if self.token.kind in ("end", "header"):
                raise self.source.error(
                    header,
                    f"`{name}` has no bar: put `---` on a line of its own before the conclusion",
                )
            premises += self.line()
            if self.token.kind != "end":
                self.expect("newline", "the end of the line")
            self.skip_lines()
        self.take()
        self.skip_lines()
        return premises

    def _property(self) -> None:
        start = self.token.start
        if not (found := _PROPERTY.match(self.source.text, start - self.source.base)):
            raise self.unexpected("a name and a colon, as in `property soundness:`")
        name, span = found[1], (start, start + len(found[1]))
        if any(other.clause.name == name for other in self.file.properties):
            raise self.source.error(span, f"there is already a property `{name}`")
        self.seek(self.source.base + found.end())
        lines = self._above_bar(name, span)
        bar, may_diverge = self.token.start, set()
        if self._starts_declaration(0):
            raise self.source.error(span, f"`{name}` has no line under its bar")
        while True:
            lines += self.line()
            if self.is_at_or_diverges():
                if lines[-1].kind != JUDGEMENT or lines[-1].left[0] not in self.file.bigstep:
                    raise self.source.error(self.token[2:], "only a big-step judgement may diverge")
                may_diverge.add(lines[-1].span)
                self.take(), self.take()
            if self.token.kind != "newline" or self._starts_declaration(self._blank_lines()):
                break
            self.skip_lines()
        clause = Clause(name, Premise(JUDGEMENT, term("?"), None, span), tuple(lines))
        self.file.properties.append(Property(clause, bar, frozenset(may_diverge)))

    def _starts_declaration(self, ahead: int) -> bool:
        """No word is reserved, but a judgement's name has a bracket after it."""
        token, is_call = self.peek(ahead), self.peek(ahead + 1).kind == "("
        words = (*_DECLARATIONS, "rule", "corule")
        return token.kind in ("end", "header") or (token.text in words and not is_call)

    def _judgement_here(self) -> Premise:
        [found] = self.line(1)
        if found.kind != JUDGEMENT:
            raise self.source.error(found.span, "expected a judgement, and not a built-in")
        return found

    def _signatures(self) -> list[Premise]:
        found: list[Premise] = []
        while not found or self.accept(","):
            name = self.expect("word", "a judgement and its arity, such as eval/2")
            self.expect("/")
            digits = self.expect("int", "an arity")
            if len(digits.text) > 3:
                raise self.source.error(digits[2:], "no judgement has so many arguments")
            arguments = [variable(f"_ any{i}") for i in range(int(digits.text))]
            found.append(
                Premise(JUDGEMENT, term(name.text, *arguments), None, self.since(name.start))
            )
        return found

    def _bigstep(self) -> None:
        for signature in self._signatures():
            name, arity = signature.left[0], len(signature.left) - 1
            if arity < 2:
                raise self.source.error(signature.span, "it needs a configuration and a result")
            self.file.arities.setdefault(name, arity)
            self.file.bigstep.append(name)
            self._rest.mentions.append(signature)

    def _coinductive(self) -> None:
        for signature in self._signatures():
            name = f"coinductive {signature.left[0]}"
            if name not in self._rest.names:
                self._rest.names.add(name)
                self.file.corules.append(Clause(name, signature))
            self._rest.mentions.append(signature)

    def _once(self, earlier: object) -> None:
        if earlier:
            raise self.source.error(self.token[2:], "this is declared twice")

    def _grammar(self) -> None:
        self._once(self.file.grammar_span)
        block = self.expect("block", 'a lark grammar between """ and """')
        self.file.grammar_span = block.start + 3, block.end - 3

    def _start(self) -> None:
        self._once(self.file.start)
        found = self._judgement_here()
        *inputs, result = found.left
        if len(variables(*inputs)) != 1 or not is_variable(result):
            complaint = (
                "write it as `start eval(Program, {}, _)`, with one variable for the program"
            )
            raise self.source.error(found.span, complaint)
        self.file.start, self._rest.start = found.left, found
        self._rest.mentions.append(replace(found, left=term(inputs[0], *["_"] * len(inputs))))
        call = Premise(
            JUDGEMENT, term(START, *variables(*inputs)), term(TUPLE, *inputs), found.span
        )
        self.file.functions[START] = [Equation(Clause(START, call), 0)]

    def _plot(self) -> None:
        start, shown = self.token.start, [self.term()]
        while self.accept(","):
            shown.append(self.term())
        span = self.since(start)
        if not self.accept("word", "in"):
            raise self.unexpected("`in`, as in `plot S in exec(_, S, _)`")
        found = self._judgement_here()
        if not set(shown) <= set(variables(*found.left[:-1])):
            raise self.source.error(span, "only variables of the configuration can be plotted")
        self.file.plots.append((shown, found.left))
        self._rest.mentions.append(found)

    def _form(self) -> tuple[tuple[str, int], dict[str, int]]:
        """A constructor on distinct variables: its name and arity, and each variable's position."""
        start = self.token.start
        t = self.term()
        parts = [t] if type(t) is str else t
        if type(parts) not in (list, Term) or is_variable(t) or variables(t) != parts[1:]:
            raise self.source.error(
                self.since(start), "expected a name on distinct variables, such as f(X, Y)"
            )
        return (parts[0], len(parts) - 1), {x[1]: i for i, x in enumerate(parts[1:], 1)}

    def _notation(self) -> None:
        start, t = self.token.start, self.term()
        pattern = term(t) if type(t) is str else t
        slots = [x for inner in within(pattern) for x in inner[1:] if is_variable(x)]
        if type(pattern) is not Term or is_variable(t) or len(set(slots)) < len(slots):
            complaint = "expected a name on distinct variables, such as f(X, Y) or f(X, (Y, Z))"
            raise self.source.error(self.since(start), complaint)
        own = self.file.notations.setdefault((pattern[0], len(pattern) - 1), [])
        self._once(any(canonical(other.pattern) is canonical(pattern) for other in own))
        quoted = self.expect("string", "the notation in double quotes")
        own.append(
            Notation.read(pattern, re.sub(r'\\([\\"])', r"\1", quoted.text[1:-1]), quoted[2:])
        )

    def _variable(self) -> None:
        self._once(self.file.use)
        start = self.token.start
        (self.file.use, arity), _ = self._form()
        if arity != 1:
            raise self.source.error(self.since(start), "it takes just the name, as in var(X)")

    def _binder(self) -> None:
        key, positions = self._form()

        def listed() -> list[int]:
            found: list[int] = []
            while not found or self.accept(","):
                if self.token.text not in positions:
                    raise self.unexpected("one of its variables")
                found.append(positions[self.take().text])
            return found

        start = self.expect(":", "`:`, as in `binder lam(X, B): X in B`").start
        names = listed()
        if not self.accept("word", "in"):
            raise self.unexpected("`in`")
        scope, binds = listed(), self.file.scopes.setdefault(key, {})
        for name in names:
            binds.setdefault(name, []).extend(scope)
        if any(i in binds for scope in binds.values() for i in scope):
            raise self.source.error(self.since(start), "a bound name cannot be a scope as well")
        self.file.binder_spans[key] = self.since(start)
        if not self.file.use:
            raise self.source.error(
                self.since(start), "first say what a variable looks like, as in `variable var(X)`"
            )
