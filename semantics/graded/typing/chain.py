"""The chain of a failed typing: which variable's grade does not do, and where it is used.

A variable is followed through the partial derivation. Where it only feeds a `let` or a match whose
own variables need more than one copy gives, those are followed in turn.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from algebras.base import Grade
from generalized.kernel.clauses import Span
from generalized.kernel.proofs import Goal, Node, preorder, spine
from generalized.results.findings import Note
from generalized.search.bigstep.evaluator import Run
from semantics.graded.display import is_written
from semantics.graded.syntax.printer import Printer
from semantics.graded.syntax.program import Program
from semantics.graded.syntax.terms import UNUSED, Name, name_of, span_in_source
from semantics.graded.typing.diagnosis import first_failure
from semantics.graded.typing.recursion_grades import is_about_recursion
from semantics.graded.typing.rules import Shortfall, TypingGoal, judgement_of
from semantics.graded.typing.types import arms_of, components, name_at, size

_MOST_PLACES = 8
_BINDING_RULES = ("t-let", "t-match-p", "t-match-tag")
_HOLDING_RULES = ("t-fun", "t-pair", "t-tag", "t-apair", "t-val")


class _Followed(NamedTuple):
    """This is a variable, by its position, and the derivation in which its uses are looked for."""

    within: Node
    x: int


def variable_name(program: Program, name: Name) -> str:
    """Return the spelling of a variable. A number is that of a resource."""
    return program.resources[name].name if isinstance(name, int) else name


def goal_span(program: Program, goal: Goal) -> Span | None:
    match goal:
        case "val", int(x), _, _, _:
            return program.resources[x].span
        case "⊢", e, _, _, _:
            return span_in_source(e) or None
    return None


def _is_proved(node: Node) -> bool:
    """Tell whether the node has a grade context as its result."""
    return type(node.result) is dict


class Chain:
    def __init__(self, printer: Printer) -> None:
        self.printer = printer
        self.program = printer.program
        self.algebra = printer.algebra

    def notes(self, run: Run) -> list[Note]:
        """Return what failed, and then the uses that led to it."""
        path = spine(run.root)
        node = path[-1]
        failure = first_failure(run)
        why = failure.args[0]
        if not isinstance(why, Shortfall):
            return [self._note(str(failure), node)]
        span: Span | None
        if judgement_of(node.goal) == "env":  # the uses in `main` are under the configuration
            variable = _Followed(path[-2], why.x)
            span = self.program.resources[why.x].span
        else:
            variable = _Followed(node, why.x)
            span = goal_span(self.program, node.goal)
        notes = [Note(self._shortfall(node, why, variable), span)]
        followed = [variable]
        for variable in followed:  # it grows as it is read
            notes += islice(self._uses(variable, followed), _MOST_PLACES)
            if len(notes) > _MOST_PLACES:
                return [*list(dict.fromkeys(notes))[:_MOST_PLACES], Note("and so on")]
        return list(dict.fromkeys(notes))

    def _note(self, text: str, node: Node) -> Note:
        return Note(text, goal_span(self.program, node.goal))

    def _shortfall(self, node: Node, why: Shortfall, variable: _Followed) -> str:
        if why.there is None:
            name = self._quoted(name_at(TypingGoal(*node.goal).scope, why.x), variable)
            is_resource = judgement_of(node.goal) == "val"
            between = "its annotation and its value" if is_resource else "the branches"
            return f"{between} disagree on {name}, and no grade covers both"
        name = self._quoted(why.name, variable)
        has = self.printer.grade(why.there)
        if why.name == UNUSED and is_about_recursion(node, why):
            return f"it is not recursive, and its recursion grade {has} is not discardable"
        if why.needed == self.algebra.zero:
            return f"{name} is not used, but its grade {has} is not discardable"
        return f"{name} is needed at grade {self.printer.grade(why.needed)}, but has grade {has}"

    def _quoted(self, name: Name, variable: _Followed) -> str:
        """Quote a variable. One that the sugar made is called by the text that it stands for."""
        for node in _mentioning(variable):
            if node.rule == "t-var":
                span = goal_span(self.program, node.goal)
                if span:
                    return f"`{self.program.source.quotation(span)}`"
        spelling = variable_name(self.program, name)
        return f"`{spelling}`" if is_written(self.program, spelling) else "an intermediate result"

    def _uses(self, variable: _Followed, followed: list[_Followed]) -> Iterator[Note]:
        """Yield notes on where a variable is used, and add those that it feeds to `followed`."""
        x = variable.x
        for node in _mentioning(variable):
            if node.rule in _BINDING_RULES and _is_proved(node) and x in node.premises[0].result:
                for name, fed in self._greedy(node):
                    followed.append(fed)
                    if fed.x not in fed.within.result and is_written(self.program, name):
                        text = f"this drops `{name}`, which takes a discardable grade"
                        yield self._note(text, node)
            if node.rule == "t-var":
                _, e, _, _, r = node.goal
                name = self._quoted(name_of(e), _Followed(node, x))
                yield self._note(f"{name} is used here at grade {self.printer.grade(r)}", node)
            elif node.rule in ("t-match-tag", "t-apair") and not self.algebra.affine:
                branches = node.premises[1:] if node.rule == "t-match-tag" else node.premises
                unused = [b for b in branches if _is_proved(b) and x not in b.result]
                if len(unused) < len(branches):
                    for branch in unused:
                        yield self._note("this branch does not use it", branch)
            if node.rule in _HOLDING_RULES and node is not variable.within:
                r = TypingGoal(*node.goal).grade
                if r != self.algebra.one:
                    text = f"this value holds it, and is needed at grade {self.printer.grade(r)}"
                    yield self._note(text, node)

    def _greedy(self, node: Node) -> Iterator[tuple[str, _Followed]]:
        """Yield the variables of a `let` or a match for which one copy of its value is too few."""
        first = size(TypingGoal(*node.goal).scope)
        _, *bodies = node.premises
        for body, bound in zip(bodies, self._bound_by(node), strict=True):
            for x, (name, r) in enumerate(bound, first):
                if not self.algebra.leq(body.result.get(x, self.algebra.zero), r):
                    yield name, _Followed(body, x)

    def _bound_by(self, node: Node) -> list[list[tuple[str, Grade]]]:
        """Return each body's variables, with the grades that one copy of the value gives them."""
        kind, _, detail, *_ = TypingGoal(*node.goal).term
        if kind == "let":
            return [[(detail, self.algebra.one)]]
        sigma = (node.choices or {})["σ"]
        if kind == "match-p":
            grades = [component.grade for component in components(sigma)]
            return [list(zip(detail, grades, strict=True))]
        arms = arms_of(sigma)
        return [[(x, arms[tag].grade)] for tag, x in detail]


def _mentioning(variable: _Followed) -> Iterator[Node]:
    """Yield the nodes that use a variable, or may as they have no result yet, outermost first."""
    root, x = variable
    # A definition's value has a scope of its own, in which the position means something else.
    definitions = {p for node in preorder(root) if node.rule == "t-def" for p in node.premises}
    todo = [root]
    while todo:
        node = todo.pop()
        yield node
        for premise in reversed(node.premises):
            if premise not in definitions and (not _is_proved(premise) or x in premise.result):
                todo.append(premise)
