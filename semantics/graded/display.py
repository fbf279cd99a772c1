"""Environments, judgements and rules of the three semantics as text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial

from algebras.base import Grade
from algebras.contexts import Context
from generalized.kernel.clauses import Span
from generalized.kernel.proofs import DIVERGES, OPEN, STUCK, Goal, Link, Node
from generalized.kernel.rules import Rule
from generalized.kernel.terms import Term, Value
from generalized.results.display import BigStepDisplay, Label, Schema
from generalized.results.text import LONGEST_TEXT, spell, subscripted
from semantics.graded.origins import Origins
from semantics.graded.rules.calculus import ALIASES, Calculus
from semantics.graded.rules.environments import Heap, Heaps, size
from semantics.graded.syntax.printer import Printer, style_of
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.syntax.terms import EXPRESSIONS, HOLE, NO_GRADE, SUSPENDED, parts


def occurrences(program: ProgramFile, name: str, within: Span | None = None) -> list[Span]:
    """Where `name` stands as a word in the source."""
    word = re.compile(rf"(?<![\w']){re.escape(name)}(?![\w'])")
    return [found.span() for found in word.finditer(program.source.text, *(within or ()))]


def is_written(program: ProgramFile, name: str) -> bool:
    """The sugar makes up only names that the source does not have."""
    return bool(occurrences(program, name))


class ConfigurationPrinter(Printer):
    """It is also the `Wording` in which a rule says why it fails."""

    def __init__(self, program: ProgramFile) -> None:
        super().__init__(program)
        self.heaps = Heaps()
        self._names: dict[Heap, str] = {}
        self._origins = Origins(self.made_up)

    def follow(self, roots: Iterable[Node]) -> None:
        """Made-up variables are named after what they stand for in these derivations."""
        self._names, self._origins = {}, Origins(self.made_up, roots)

    def name(self, heap: Heap, x: int) -> str:
        """The name or the text in the source. Later variables of the same name get an index."""
        entries = self.heaps.entries(heap)
        if entries[x] not in self._names:
            seen: Counter[str] = Counter()
            for entry in entries:
                name = self._origins.name(entry)
                self._names[entry] = subscripted(name, seen[name])
                seen[name] += 1
        return self._names[entries[x]]

    def source_name(self, heap: Heap, x: int) -> str:
        return str(self.heaps.entries(heap)[x][3])

    def context(self, heap: Heap, gamma: Context, limit: int = 200) -> str:
        def entry(x: int) -> str:
            r = gamma[x]
            return self.name(heap, x) + ("" if r == self.algebra.one else f"^{self.grade(r)}")

        return spell(", ".join(map(entry, sorted(gamma)[:limit])), list, limit) or "∅"

    def label(self, goal: Goal, result: Value, limit: int) -> Label:
        _, e, (heap, grades), r = goal
        graded = r != NO_GRADE
        pieces = [("term", self.term(heap, e, limit))]
        if graded:
            pieces += [("symbol", " | "), ("env", self.context(heap, grades, limit))]
        pieces.append(("symbol", " ⇒"))
        if graded and r != self.algebra.one:
            pieces.append(("index", self.grade(r)))
        pieces.append(("symbol", " "))
        if result in (DIVERGES, STUCK, OPEN):
            return [*pieces, ("symbol", "∞" if result is DIVERGES else "?")]
        v, gamma, (heap, grades) = result
        pieces.append(("term", self.term(heap, v, limit)))
        if gamma:
            pieces += [("symbol", " uses "), ("env", self.context(heap, gamma, limit))]
        if graded:
            pieces += [("symbol", " | "), ("env", self.context(heap, grades, limit))]
        return pieces

    def legend(self, goals: Iterable[Goal], limit: int) -> list[tuple[str, str]]:
        lines: dict[Heap, tuple[str, str]] = {}
        for _, e, (heap, grades), _ in goals:
            entries = self.heaps.entries(heap)
            for x in sorted({*grades, *map(int, self.program.variables.free(e))})[:limit]:
                if entries[x] not in lines:
                    v, gamma = self.heaps.lookup(heap, x)
                    uses = f" uses {self.context(heap, gamma, limit)}" if gamma else ""
                    meaning = self.term(heap, v, limit) + uses
                    # A function's name for itself needs no line, as in `serve = serve`.
                    if meaning != self.source_name(heap, x):
                        lines[entries[x]] = self.name(heap, x), meaning
        ordered = dict.fromkeys(lines[entry] for entry in sorted(lines, key=lambda e: e[2]))
        first = dict(reversed(ordered))  # a pattern gives some variables a second value
        return [(x, v if first[x] == v else f"{v}, in the pattern") for x, v in ordered]

    def value(self, heap: Heap, v: Term) -> str:
        """A result in full, with the source's own names."""
        return self.term(heap, v, LONGEST_TEXT, final=True)

    def term(self, heap: Heap, e: Term, limit: int = 60, final: bool = False) -> str:
        return self.text(e, partial(self.source_name if final else self.name, heap), limit, final)

    def mismatch(self, heap: Heap, x: int, needed: Grade, there: Grade) -> str:
        name, show = self.source_name(heap, x), self.grade
        name = f"`{name}`" if is_written(self.program, name) else "an intermediate result"
        if needed == self.algebra.zero:
            return f"{name} is left unused with grade {show(there)}, which is not discardable"
        text = f"{name} is needed at grade {show(needed)}, but has grade {show(there)}"
        return text + (
            ", and the rest is not discardable" if self.algebra.fits(needed, there) else ""
        )


class GradedDisplay(BigStepDisplay):
    system: Calculus
    has_one_run = True  # grades are chosen, but every derivation erases to the same run

    def __init__(self, system: Calculus, printer: ConfigurationPrinter) -> None:
        self.system, self.printer = system, printer
        self.style = style_of(printer.program)
        self._schemas = {name: _schema(rule) for name, rule in system.rules.items()}

    def schema(self, rule: Rule) -> Schema | None:
        return self._schemas.get(rule.name)

    def label(self, goal: Goal, result: Value, limit: int) -> Label:
        return self.printer.label(goal, result, limit)

    def reading(self) -> str:
        if self.system.title == "erased":
            return "Read e ⇒ v as: e gives the value v. With ∞ for v, it never ends."
        return (
            "Read e | ρ ⇒_r v | ρ′ as: from the resources ρ, e gives v at grade r and leaves ρ′. "
            "With ∞, it never ends."
        )

    def named_result(self, name: str) -> Label:
        if self.system.title == "erased":
            return [("term", name)]
        index = name[1:].lstrip("′")
        return [("term", name), ("symbol", " | "), ("env", f"ρ′{index}")]

    def span(self, goal: Goal, within: Span | None = None) -> Span | None:
        return goal[1][1] or None

    def diverging_forms(self) -> list[str]:
        return ["e | ρ ⇒ ∞" if self.system.title == "erased" else "e | ρ ⇒_r ∞"]

    def details(self, node: Node) -> list[str]:
        _, _, (heap, _), _ = node.goal

        def show(chosen: Value) -> str:
            if type(chosen) is dict:  # one that no rule has read may name any variable
                known = max(chosen, default=-1) < size(heap)
                return self.printer.context(heap, chosen) if known else "?"
            return self.printer.grade(chosen)

        return [f"{name} = {show(chosen)}" for name, chosen in (node.choices or {}).items()]

    def describe(self, node: Node, link: Link) -> list[str]:
        name, old, new = self.printer.name, link.target.goal[2][0], node.goal[2][0]
        pairs = sorted(link.renaming.items())
        lookup = self.printer.heaps.lookup
        filled = (_fillings(lookup(old, x)[0], lookup(new, y)[0]) for x, y in pairs)
        return [f"{name(old, x)} ↦ {name(new, y)}" for x, y in pairs if x != y] + [
            f"{self.printer.term(old, hole)} ↦ {self.printer.term(new, v)}"
            for found in filled
            for hole, v in found
            if hole is not v
        ]

    def legend(self, nodes: Iterable[Node], limit: int) -> list[tuple[str, str]]:
        return self.printer.legend((node.goal for node in nodes), limit)


def _schema(rule: Rule) -> Schema | None:
    name, doc = rule.name, rule.figure
    if doc and name in ALIASES:
        doc = doc.replace("tag", "inl" if name.endswith("l") else "inr")
    has_effects = ALIASES.get(name, name) in EXPRESSIONS
    return Schema.read(doc, lambda line: has_effects and not re.match(r"ve\S* [|⇒]", line))


def _fillings(pattern: Term, value: Term) -> Iterator[tuple[Term, Term]]:
    todo = [(pattern, value)]
    while todo:
        v, w = todo.pop()
        if v[0] == HOLE:
            yield v, w
        elif v is not w and v[0] not in SUSPENDED:
            todo += zip(parts(v), parts(w), strict=True)
