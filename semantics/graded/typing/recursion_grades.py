"""Recursive functions whose recursion grade is not written, or cannot be."""

from __future__ import annotations

from generalized.kernel.errors import Why
from generalized.kernel.proofs import Goal, Node
from generalized.kernel.terms import Term, term
from generalized.results.budget import Budget
from generalized.results.findings import Note
from semantics.graded.syntax.program import Declaration
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.syntax.terms import EXPRESSIONS, parts, scopes
from semantics.graded.typing.grade_search import grading_of
from semantics.graded.typing.inference import Mismatch
from semantics.graded.typing.rules import Shortfall
from semantics.graded.typing.signatures import Types
from semantics.graded.typing.types import Type
from semantics.parsing import span_of

_MOST_TRIED = 12


def endless(program: ProgramFile, goal: Goal) -> Note | None:
    """A call of f takes t + t·s of it, with t ≠ 0. Where every grade is finite, that exceeds s."""
    if not any(measure.always_finite for measure in program.algebra.measures()):
        return None
    declared = [d.body for d in (program.main, *program.resources[::-1]) if d]
    todo: list[Term] = declared if goal[0] == "conf" else [goal[1]]
    while todo:
        e = todo.pop()
        if e[0] == "fun" and e[2][0] != e[2][1] and _calls(program, e[3], e[2][0]):
            text = f"`{e[2][0]}` calls itself, and each call needs one more copy of it than the "
            text += f"next, so no finite grade will do; {program.algebra.name} has no other"
            return Note(text, e[1])
        todo += reversed(parts(e))
    return None


def _calls(program: ProgramFile, body: Term, f: str) -> bool:
    """Only where no rule can multiply the call by 0."""
    todo = [body]
    while todo:
        e = todo.pop()
        if e[0] == "app" and e[3][0] == "var" and e[3][2] == f:
            return True
        if f in program.variables.free(e):
            runs = [inner for names, inner in scopes(e) if f not in names]
            todo += [i for i in runs if i[0] in EXPRESSIONS or (e[0], i[0]) == ("ret", "fun")]
    return False


def missing_grade(types: Types, goal: Goal, node: Node, why: Why, budget: Budget) -> Note | None:
    program, A = types.program, types.program.algebra
    if not (isinstance(why, Shortfall) and node.rule == "t-fun" and why.x == node.goal[2][2]):
        return None
    _, e, _, tau, _ = node.goal
    declarations = (*program.definitions.values(), *program.resources, program.main)
    owner = next((d for d in declarations if d and d.signature and _within(e, d.body)), None)
    if not owner or why.needed == A.zero:
        return None
    outer, arrow, tree = [], types.signature(owner), owner.signature
    while arrow and arrow is not tau and arrow[0] == "fun" and arrow not in outer:
        outer.append(arrow)
        arrow = arrow[5]
        tree = tree.children[-1] if tree.data.endswith("function_type") else tree
    if arrow is None or arrow is not tau:
        return None
    where = f"the signature of `{owner.name}`" if owner.name != why.name else "its signature"
    tried = dict.fromkeys(s for s in (A.omega, why.needed, *(A.elements() or ())) if s is not None)
    for s in list(tried)[:_MOST_TRIED]:
        signature = term(*arrow[:6], s)
        for enclosing in reversed(outer):
            signature = term(*enclosing[:5], signature, enclosing[6])
        if _mends(_Resigned(types, owner, signature), goal, budget):
            which = f"arrow {len(outer) + 1}" if outer else "the first arrow"
            text = f"`{why.name}` is recursive, so write `->_{A.show(s)}` for {which} in {where}"
            return Note(text, span_of(tree))
    text = f"`{why.name}` is recursive, but {where} gives it no recursion grade"
    return Note(text, span_of(tree)) if arrow[6] == A.zero else None


def _within(e: Term, body: Term) -> bool:
    return bool(body[1] and body[1][0] <= e[1][0] and e[1][1] <= body[1][1])


def _mends(types: Types, goal: Goal, budget: Budget) -> bool:
    try:
        return grading_of(types, goal, budget).solve(plain=False)[0]
    except Mismatch:
        return False


class _Resigned(Types):
    """The file's types, with one signature replaced."""

    def __init__(self, types: Types, owner: Declaration, replacement: Type) -> None:
        vars(self).update(vars(types))
        self._owner, self._replacement = owner, replacement

    def signature(self, declaration: Declaration) -> Type | None:
        return self._replacement if declaration is self._owner else super().signature(declaration)
