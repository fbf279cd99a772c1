"""Reading one file's rules and declarations, as they are written.

A file is read twice. The first pass reads only the *early* declarations, which say how rules are
written and may stand after those rules. The second pass reads the rest.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from generalized.kernel.clauses import JUDGEMENT, Clause, Premise, Span
from generalized.kernel.errors import InputError
from generalized.kernel.recursion import trampoline
from generalized.kernel.terms import TUPLE, Term, is_variable, term, variable, within
from generalized.kernel.unification import canonical, variables
from generalized.results.source import Source, suggestion
from semantics.gis.grammar.grammar import Block
from semantics.gis.parse.claims import Claims
from semantics.gis.parse.context_declarations import (
    note_context,
    note_smallstep,
    read_context,
    read_smallstep,
)
from semantics.gis.parse.extending import (
    Header,
    position_of_property,
    replace_rule,
    require_extensible,
    require_new_rule,
)
from semantics.gis.parse.metavariables import read_metavariables
from semantics.gis.parse.name_declarations import read_binder, read_variable
from semantics.gis.parse.notation_parser import NotationReader
from semantics.gis.parse.notations import Notation
from semantics.gis.parse.rulefile import START, Equation, Plot, RuleFile
from semantics.gis.parse.sort_declarations import CONSTANT, WORD, Written, read_alternative

DECLARATIONS = (
    "bigstep", "binder", "coinductive", "context", "function", "grammar", "import", "judgement",
    "judgment", "metavariable", "notation", "plot", "property", "smallstep", "sort", "start",
    "variable",
)  # fmt: skip
_REPLACEABLE = ("rule", "corule", "property")
_PROPERTY = re.compile(r"([^\s:(),]+)[^\S\n]*:")
_HEADER = re.compile(r"(replace[^\S\n]+)?((?:co)?rule)[^\S\n]+([^\s:(),]+)[^\S\n]*:")
_LATE_WITH_A_NAME = re.compile(
    r"context[ \t]+[\w']+\s*(::|\+)=|smallstep[ \t]+[\w']+\s*/\s*\d+\s+by\b"
)
_EARLY = ("bigstep", "grammar", "import", "judgement", "judgment", "notation", "sort")


class SortDeclaration(NamedTuple):
    name: str
    span: Span
    is_new: bool  # it has `::=`, and not `+=`
    alternatives: list[Written]


class _AlreadyRead(NamedTuple):
    """An early declaration, which the second pass steps over."""

    end: int
    anonymous: int  # how many `_` it has


@dataclass
class Unresolved:
    """These declarations can be given their meaning only when every file has been read."""

    sorts: list[SortDeclaration] = field(default_factory=list)
    judgements: list[Written] = field(default_factory=list)
    mentions: list[Premise] = field(default_factory=list)  # of judgements, in declarations
    homes: dict[str, Source] = field(default_factory=dict)  # of the rules, by their names
    starts: list[Premise] = field(default_factory=list)


class FileReader(NotationReader):
    """A file reader adds to a `RuleFile`. The method `_x` reads what follows the keyword `x`."""

    def __init__(
        self,
        source: Source,
        file: RuleFile,
        unresolved: Unresolved,
        follow: Callable[[str, Span], None],
    ) -> None:
        """`follow` reads an import: a path, or a bundled file's name in angle brackets."""
        super().__init__(source, file, file.places)
        self._unresolved = unresolved
        self._follow = follow
        self._early: dict[int, _AlreadyRead] = {}  # by where they start
        self._rule_ends: dict[int, int] = {}  # of the rules that were skipped, by their starts
        self._clauses: Counter[str] = Counter()  # how many this file has given each function

    def read_early(self) -> None:
        """Make the first pass, which reads the early declarations."""
        if "metavariable" in self.source.text:  # a notation's pattern may use them
            self._read_those(lambda: self._is_metavariable_declaration(0))
        self._read_those(self._is_early)

    def _is_early(self) -> bool:
        """Tell whether an early declaration starts here. Note the name that a late one declares."""
        start = self.token.start
        if self._is_late_with_a_name(0):
            note = note_context if self.take().text == "context" else note_smallstep
            note(self)
            self.seek(start)
        return self.token.text in _EARLY and self.peek().kind != "("

    def _is_late_with_a_name(self, ahead: int) -> bool:
        return bool(
            _LATE_WITH_A_NAME.match(self.source.text, self.peek(ahead).start - self.source.base)
        )

    def _is_metavariable_declaration(self, ahead: int) -> bool:
        return self.peek(ahead).text == "metavariable" and self.peek(ahead + 1).kind == "word"

    def _read_those(self, is_wanted: Callable[[], bool]) -> None:
        """Go through the text, and read only the declarations that are wanted."""
        self.seek(self.source.base)
        self.skip_lines()
        while self.token.kind != "end":
            if is_wanted():
                start = self.token.start
                before = self.anonymous
                self._declaration()
                self._early[start] = _AlreadyRead(self.taken_up_to, self.anonymous - before)
            else:
                self._skip_rule_or_line()

    def _skip_rule_or_line(self) -> None:
        start = self.token.start
        if start in self._rule_ends:
            self.seek(self._rule_ends[start])
            return
        if not self._take_header():
            self._skip_line()
            return
        while self.token.kind not in ("bar", "header", "end"):
            self.take()
        if self.accept("bar"):
            self.skip_lines()
            self._skip_line()
            self._rule_ends[start] = self.taken_up_to

    def _skip_line(self) -> None:
        while self.token.kind not in ("newline", "header", "end"):
            self.take()
        self.skip_lines()

    def _take_header(self) -> Header | None:
        """Take the line that opens a rule, if one comes next.

        The scanner does not know `replace rule NAME:`, since elsewhere it may be a notation.
        """
        start, base = self.token.start, self.source.base
        if self.token.kind != "header" and self.token.text != "replace":
            return None
        found = _HEADER.match(self.source.text, start - base)
        if not found:
            return None
        end = base + found.end()
        self.seek(end)
        name_span = base + found.start(3), base + found.end(3)
        return Header(found[2], found[3], name_span, (start, end), replaces=bool(found[1]))

    def read(self) -> None:
        """Make the second pass, which reads all but the early declarations."""
        self.anonymous = 0
        self.seek(self.source.base)
        self.skip_lines()
        while self.token.kind != "end":
            if early := self._early.get(self.token.start):
                self.seek(early.end)
                self.anonymous += early.anonymous
            else:
                self._declaration()

    def _declaration(self) -> None:
        if header := self._take_header():
            self._rule(header)
        elif self.token.text == "replace" and self.peek().text == "property":
            self.take()
            self.take()
            self._property(replaces=True)
        elif self.token.kind == "word" and self.token.text in DECLARATIONS:
            getattr(self, f"_{self.take().text}")()
        else:
            raise self._no_declaration()
        if self.token.kind != "end":
            self.expect("newline", "the end of the line")
        self.skip_lines()

    def _no_declaration(self) -> InputError:
        word = self.token.text
        if word == "replace":
            complaint = "only a rule or a property can be replaced, as in `replace rule NAME:`"
            return self.source.error(self.token.span, complaint)
        advice = suggestion(word, [*DECLARATIONS, "rule", "corule", "replace"])
        if not advice:
            return self.unexpected("`rule NAME:` or a declaration")
        if word.endswith("rule"):
            return self.source.error(self.token.span, "a rule starts with `rule NAME:`")
        return self.source.error(self.token.span, f"there is no declaration `{word}`{advice}")

    def _import(self) -> None:
        if self.token.kind == "string":
            path = self.take()
            self._follow("./" + self.text(path), path.span)
        else:
            library = self.expect(
                "word", "a file's name in double quotes, or a word such as `list`"
            )
            self._follow(f"<{library.text}>", library.span)

    def _sort(self) -> None:
        name = self.expect("word", "the sort's name")
        if name.text[0].isupper() or name.text[0] == "_":
            raise self.source.error(name.span, "a sort's name starts in lower case")
        is_new = not self.accept("+")
        for sign in "::=" if is_new else "=":
            self.expect(sign, "`::=` or `+=`")
        self.skip_lines()
        self.accept("|")
        alternatives: list[Written] = []
        while not alternatives or self.continued("|"):
            self.skip_lines()
            alternatives.append(trampoline(read_alternative(self)))
        self._unresolved.sorts.append(SortDeclaration(name.text, name.span, is_new, alternatives))

    def _context(self) -> None:
        read_context(self)

    def _smallstep(self) -> None:
        read_smallstep(self)

    def _metavariable(self) -> None:
        for declared in read_metavariables(self):
            self.file.metavariables.add(declared)

    def _judgement(self) -> None:
        while True:
            if self.token.kind not in ("word", "quoted"):
                raise self.unexpected("a judgement on sorts, such as eval(term, value)")
            found = trampoline(read_alternative(self))
            if found.kind in (WORD, CONSTANT):
                found = Written(str(found.constant), (), found.span)
            self._unresolved.judgements.append(found)
            if not self.accept(","):
                return

    _judgment = _judgement

    def _function(self) -> None:
        start = self.token.start
        call = self.expression()
        if type(call) is not Term or call[0].startswith(("$", "[")):
            complaint = "expected a name and its arguments, as in `function f(X) =` or `f() =`"
            raise self.source.error(self.since(start), complaint)
        self.expect("=")
        self.skip_lines()
        conclusion = Premise(JUDGEMENT, call, self.expression(), self.since(start))
        guards = self._guards()

        name, *parameters = call
        key = f"{name}/{len(parameters)}"
        if self.file.is_library(conclusion.span):
            key = self.source.name + key  # the user may define a function of the same name
        equations = self.file.functions.setdefault(key, [])
        clause = Clause(name, conclusion, tuple(guards))
        if equations and not self._clauses[key]:
            require_extensible(self.file, equations, clause)
        equations.insert(self._clauses[key], Equation(clause, len(guards)))  # before imported ones
        self._clauses[key] += 1

    def _guards(self) -> list[Premise]:
        """Read the premises after a function's `where`, if it has one."""
        guards: list[Premise] = []
        while self.continued("where") or (guards and self.accept(",")):
            self.skip_lines()
            guard = self.premise()
            if guard.kind.isalpha() and guard.kind != "is":
                complaint = "`where` takes only `is`, `=`, `!=` and comparisons"
                raise self.source.error(guard.span, complaint)
            guards.append(guard)
        return guards

    def _rule(self, header: Header) -> None:
        name = header.name
        if not header.replaces:
            require_new_rule(self.file, header, self._unresolved.homes.get(name))
            self._unresolved.homes[name] = self.source
        premises = self._above_bar(name, header.span, self.line)
        clause = Clause(name, self._judgement_here(), tuple(premises))
        self.file.rule_spans[name] = self.since(header.span[0])
        if header.replaces:
            replace_rule(self.file, header, clause)
        elif header.keyword == "rule":
            self.file.rules.append(clause)
        else:
            self.file.corules.append(clause)

    def _above_bar(
        self, name: str, header: Span, line: Callable[[], list[Premise]]
    ) -> list[Premise]:
        """Read the premises of a rule or a property, each line with `line`, and then the bar."""
        premises: list[Premise] = []
        self.skip_lines()
        while not self.is_at_bar():
            start = self.token.start
            try:
                premises += line()
            except InputError:
                self.seek(start)
                if self.token.kind == "end" or self._take_header():
                    advice = "put `---` on a line of its own before the conclusion"
                    raise self.source.error(header, f"`{name}` has no bar: {advice}") from None
                raise
            if self.token.kind != "end":
                self.expect("newline", "the end of the line")
            self.skip_lines()
        self.take()
        self.skip_lines()
        return premises

    def _property(self, replaces: bool = False) -> None:
        start = self.token.start
        found = _PROPERTY.match(self.source.text, start - self.source.base)
        if not found:
            raise self.unexpected("a name and a colon, as in `property soundness:`")
        name = found[1]
        span = start, start + len(name)
        position = position_of_property(self.file, name, span, replaces)
        self.seek(self.source.base + found.end())
        claims = Claims(self)
        lines = self._above_bar(name, span, claims.premises)
        bar = self.token.start
        if self._starts_declaration(0):
            raise self.source.error(span, f"`{name}` has no line under its bar")
        while True:
            lines += claims.lines()
            if self.token.kind != "newline" or self._starts_declaration(self.blank_lines()):
                break
            self.skip_lines()
        clause = Clause(name, Premise(JUDGEMENT, term("?"), None, span), tuple(lines))
        self.file.properties[position] = [claims.property(clause, bar)]

    def _starts_declaration(self, ahead: int) -> bool:
        """Tell whether the file ends, or a rule or declaration starts, so many tokens ahead."""
        token = self.peek(ahead)
        if token.text == "metavariable":
            return self._is_metavariable_declaration(ahead)
        if token.text in ("context", "smallstep"):
            return self._is_late_with_a_name(ahead)
        # No word is reserved, but a judgement's name has a bracket after it.
        is_call = self.peek(ahead + 1).kind == "("
        is_keyword = token.text in (*DECLARATIONS, "rule", "corule") and not is_call
        is_replacement = token.text == "replace" and self.peek(ahead + 1).text in _REPLACEABLE
        return is_keyword or is_replacement or token.kind in ("end", "header")

    def _judgement_here(self) -> Premise:
        [found] = self.line(1)
        if found.kind != JUDGEMENT:
            raise self.source.error(found.span, "expected a judgement, and not a built-in")
        return found

    def _signatures(self) -> list[Premise]:
        """Read a list such as `eval/2, exec/3`, and return each as a judgement on variables."""
        found: list[Premise] = []
        while not found or self.accept(","):
            name = self.expect("word", "a judgement and its arity, such as eval/2")
            self.expect("/")
            digits = self.expect("int", "an arity")
            if len(digits.text) > 3:
                raise self.source.error(digits.span, "no judgement has so many arguments")
            arguments = [variable(f"_ any{i}") for i in range(int(digits.text))]
            found.append(
                Premise(JUDGEMENT, term(name.text, *arguments), None, self.since(name.start))
            )
        return found

    def _bigstep(self) -> None:
        for signature in self._signatures():
            name, *arguments = signature.left
            if len(arguments) < 2:
                raise self.source.error(signature.span, "it needs a configuration and a result")
            self.file.arities.setdefault(name, len(arguments))
            self.file.bigstep.append(name)
            self._unresolved.mentions.append(signature)

    def _coinductive(self) -> None:
        for signature in self._signatures():
            name = f"coinductive {signature.left[0]}"
            if name not in self._unresolved.homes:
                self._unresolved.homes[name] = self.source
                self.file.corules.append(Clause(name, signature))
            self._unresolved.mentions.append(signature)

    def _once(self, earlier: object) -> None:
        if earlier:
            raise self.source.error(self.token.span, "this is declared twice")

    def _grammar(self) -> None:
        self._once(self.source in self.file.grammar_blocks)
        block = self.expect("block", 'a lark grammar between """ and """')
        self.file.grammar_blocks[self.source] = Block(self.source, (block.start + 3, block.end - 3))

    def _start(self) -> None:
        starts = self._unresolved.starts
        self._once(any(self.file.source_at(other.span) is self.source for other in starts))
        judgement = self._judgement_here()
        *goal, result = judgement.left
        if len(variables(*goal)) != 1 or not is_variable(result):
            complaint = (
                "write it as `start eval(Program, {}, _)`, with one variable for the program"
            )
            raise self.source.error(judgement.span, complaint)
        self.file.start = judgement.left
        starts.append(judgement)
        # Its arguments may compute, unlike those of other declarations, so the mention omits them.
        name, *inputs = goal
        blank = term(name, *["_" for _ in (*inputs, result)])
        self._unresolved.mentions.append(replace(judgement, left=blank))
        call = term(START, *variables(*goal))
        conclusion = Premise(JUDGEMENT, call, term(TUPLE, *goal), judgement.span)
        self.file.functions[START] = [Equation(Clause(START, conclusion), 0)]

    def _plot(self) -> None:
        start = self.token.start
        shown = [self.term()]
        while self.accept(","):
            shown.append(self.term())
        span = self.since(start)
        if not self.accept("word", "in"):
            raise self.unexpected("`in`, as in `plot S in exec(_, S, _)`")
        found = self._judgement_here()
        known = set(variables(*found.left[:-1]))
        plotted = [x for x in shown if type(x) is Term and x in known]
        if plotted != shown:
            raise self.source.error(span, "only variables of the configuration can be plotted")
        self.file.plots.append(Plot(plotted, found.left))
        self._unresolved.mentions.append(found)

    def _notation(self) -> None:
        start = self.token.start
        t = self.term()
        pattern = term(t) if type(t) is str else t
        slots = [x for inner in within(pattern) for x in inner[1:] if is_variable(x)]
        if type(pattern) is not Term or is_variable(t) or len(set(slots)) < len(slots):
            complaint = "expected a name on distinct variables, such as f(X, Y) or f(X, (Y, Z))"
            raise self.source.error(self.since(start), complaint)
        own = self.file.notations.setdefault((pattern[0], len(pattern) - 1), [])
        self._once(any(canonical(other.pattern) is canonical(pattern) for other in own))
        quoted = self.expect("string", "the notation in double quotes")
        text = re.sub(r'\\([\\"])', r"\1", quoted.text[1:-1])
        own.append(Notation.read(pattern, text, quoted.span))

    def _variable(self) -> None:
        read_variable(self)

    def _binder(self) -> None:
        read_binder(self)
