"""A `.gis` file, read into its rules and declarations. docs/rule-files.md describes it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property

from generalized.kernel.binders import Binders, Form
from generalized.kernel.clauses import JUDGEMENT, Clause, Premise, Span, is_expression
from generalized.kernel.errors import InputError
from generalized.kernel.inference import Clauses, corules_for
from generalized.kernel.terms import Term, Value, is_variable, term, variable
from generalized.kernel.unification import variables
from generalized.source import Source, suggestion
from semantics.gis.reading.reader import Reader

Template = list[str | int]  # text, and the positions of arguments

_DECLARATIONS = (
    "bigstep",
    "coinductive",
    "grammar",
    "notation",
    "start",
    "variable",
    "binder",
    "plot",
)


@dataclass
class RuleFile:
    source: Source
    rules: list[Clause] = field(default_factory=list)
    corules: list[Clause] = field(default_factory=list)
    arities: dict[str, int] = field(default_factory=dict)  # of the judgements
    bigstep: list[str] = field(default_factory=list)
    grammar: Span | None = None
    notations: dict[tuple[str, int], Template] = field(default_factory=dict)
    start: Term | None = None
    plots: list[tuple[list[Term], Term]] = field(default_factory=list)  # variables of a judgement
    use: str | None = None
    scopes: dict[tuple[str, int], dict[int, list[int]]] = field(default_factory=dict)
    binder_spans: dict[Form, Span] = field(default_factory=dict)
    places: dict[Value, list[Span]] = field(default_factory=dict)

    def binders(self) -> Binders:
        def refusal(form: Form) -> InputError:
            complaint = f"`{form[0]}` binds a pattern, and without sorts its names cannot be told"
            return self.source.error(self.binder_spans[form], complaint)

        return Binders(self.use, self.scopes, refusal)

    @cached_property
    def substitutes(self) -> bool:
        return any(_substitutes(p) for c in (*self.rules, *self.corules) for p in c.premises)

    def system(self, interpretation: str, *queries: Clause) -> Clauses:
        corules = corules_for(interpretation, self.rules, self.corules)
        return Clauses([*self.rules, *queries], corules, self.binders())

    def require_binders(self, source: Source, premise: Premise) -> None:
        if not self.use and _substitutes(premise):
            raise source.error(
                premise.span, "`subst` needs a declaration such as `variable var(X)`"
            )

    def require_known(self, source: Source, judgement: Premise) -> None:
        name, arity = judgement.left[0], len(judgement.left) - 1
        if name not in self.arities:
            close = suggestion(name, self.arities)
            raise source.error(judgement.span, f"no rule concludes the judgement `{name}`{close}")
        if arity != self.arities[name]:
            wanted = f"{self.arities[name]} argument{'s' * (self.arities[name] != 1)}"
            raise source.error(judgement.span, f"`{name}` takes {wanted}, but has {arity} here")


def read_rules(source: Source) -> RuleFile:
    return _FileReader(source).read()


class _FileReader(Reader):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.file = RuleFile(source, places=self.places)
        self._names: set[str] = set()
        self._mentions: list[Premise] = []

    def read(self) -> RuleFile:
        file = self.file
        self.skip_lines()
        while self.token.kind != "end":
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
        clauses = sorted([*file.rules, *file.corules], key=lambda clause: clause.conclusion.span)
        if not clauses:
            raise self.source.error(self.token[2:], "the file has no rules")
        for clause in clauses:
            file.arities.setdefault(clause.head[0], len(clause.head) - 1)
        for clause in clauses:
            for judgement in (*clause.judgements, clause.conclusion):
                file.require_known(self.source, judgement)
            for premise in clause.premises:
                file.require_binders(self.source, premise)
        for mention in self._mentions:
            file.require_known(self.source, mention)
        if file.start and file.start[0] not in file.bigstep:
            raise self.source.error(
                self._start_span, f"`{file.start[0]}` is not declared `bigstep`"
            )
        return file

    def _rule(self) -> None:
        header = self.take()
        keyword, name = header.text[:-1].split()
        if name in self._names:
            at = header.start + header.text.rindex(name)
            raise self.source.error((at, at + len(name)), f"there is already a rule `{name}`")
        self._names.add(name)
        premises = []
        self.skip_lines()
        while self.token.kind != "bar":
            if self.token.kind in ("end", "header"):
                raise self.source.error(
                    header[2:],
                    f"`{name}` has no bar: put `---` on a line of its own before the conclusion",
                )
            premises.append(self.premise())
            if not self.accept(",") and self.token.kind != "end":
                self.expect("newline", "the end of the line")
            self.skip_lines()
        self.take()
        self.skip_lines()
        clause = Clause(name, self._judgement_here(), tuple(premises))
        (self.file.rules if keyword == "rule" else self.file.corules).append(clause)

    def _judgement_here(self) -> Premise:
        found = self.premise()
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
            self._mentions.append(signature)

    def _coinductive(self) -> None:
        for signature in self._signatures():
            name = f"coinductive {signature.left[0]}"
            if name not in self._names:
                self._names.add(name)
                self.file.corules.append(Clause(name, signature))
            self._mentions.append(signature)

    def _once(self, earlier: object) -> None:
        if earlier:
            raise self.source.error(self.token[2:], "this is declared twice")

    def _grammar(self) -> None:
        self._once(self.file.grammar)
        block = self.expect("block", 'a lark grammar between """ and """')
        self.file.grammar = block.start + 3, block.end - 3

    def _start(self) -> None:
        self._once(self.file.start)
        found = self._judgement_here()
        *inputs, result = found.left
        if len(variables(*inputs)) != 1 or not is_variable(result):
            complaint = (
                "write it as `start eval(Program, {}, _)`, with one variable for the program"
            )
            raise self.source.error(found.span, complaint)
        self.file.start, self._start_span = found.left, found.span
        self._mentions.append(found)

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
        self._mentions.append(found)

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
        key, positions = self._form()
        self._once(self.file.notations.get(key))
        quoted = self.expect("string", "the notation in double quotes")
        pieces = re.split(r"(\b[^\W\d]\w*'*)", re.sub(r'\\([\\"])', r"\1", quoted.text[1:-1]))
        template: Template = [""]
        for piece in pieces:
            if piece in positions:
                template += [positions[piece], ""]
            else:
                template[-1] = f"{template[-1]}{piece}"
        self.file.notations[key] = template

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


def _substitutes(premise: Premise) -> bool:
    todo = [premise.left, premise.right]
    while todo:
        if is_expression(t := todo.pop()):
            if t[1] == "subst":
                return True
            todo += t[2:]
    return False
