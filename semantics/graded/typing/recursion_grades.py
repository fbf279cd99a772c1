"""Notes on a recursive function whose recursion grade is not written, or cannot be.

The recursion grade is the s of `->_s`, at which a function's body may use the function itself.
"""

from __future__ import annotations

from algebras.base import Grade
from generalized.kernel.errors import Why
from generalized.kernel.proofs import Goal, Node
from generalized.kernel.terms import Term, term
from generalized.results.budget import Budget
from generalized.results.findings import Note
from semantics.graded.syntax.program import Declaration
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.syntax.terms import EXPRESSIONS, form, parts, scopes, span_in_source
from semantics.graded.typing.grade_search import grading_of
from semantics.graded.typing.inference import Mismatch
from semantics.graded.typing.rules import Shortfall, TypingGoal, judgement_of
from semantics.graded.typing.signatures import Types
from semantics.graded.typing.types import Type, components, recursion_grade, size
from semantics.parsing import span_of

_MOST_TRIED = 12


def endless(program: ProgramFile, goal: Goal) -> Note | None:
    """Return a note on a function that calls itself, in an algebra whose grades are all finite.

    A call of f takes t + t·s of it, with t ≠ 0. Where every grade is finite, that exceeds s.
    """
    if not any(measure.always_finite for measure in program.algebra.measures()):
        return None
    if judgement_of(goal) == "conf":
        todo = [d.body for d in (program.main, *reversed(program.resources)) if d]
    else:
        todo = [TypingGoal(*goal).term]
    while todo:
        e = todo.pop()
        match e:
            case "fun", span, (f, x), body if f != x and _calls(program, body, f):
                text = f"`{f}` calls itself, and each call needs one more copy of it than the "
                text += f"next, so no finite grade will do; {program.algebra.name} has no other"
                return Note(text, span)
        todo += reversed(parts(e))
    return None


def _calls(program: ProgramFile, body: Term, f: str) -> bool:
    """Tell whether the body calls `f` at a place where no rule can multiply the call by 0."""
    todo = [body]
    while todo:
        e = todo.pop()
        match e:
            case "app", _, _, ("var", _, called), _ if called == f:
                return True
        if f not in program.variables.free(e):
            continue
        for bound, inner in scopes(e):
            is_returned_function = form(e) == "ret" and form(inner) == "fun"
            if f not in bound and (form(inner) in EXPRESSIONS or is_returned_function):
                todo.append(inner)
    return False


def is_about_recursion(node: Node, why: Shortfall) -> bool:
    """Tell whether the variable that falls short at this node is a function's own name."""
    return node.rule == "t-fun" and why.x == size(TypingGoal(*node.goal).scope)


def missing_grade(types: Types, goal: Goal, node: Node, why: Why, budget: Budget) -> Note | None:
    """Return a note on the recursion grade to write in a signature, if `node` fails for that."""
    program = types.program
    A = program.algebra
    if not (isinstance(why, Shortfall) and is_about_recursion(node, why)):
        return None
    _, e, _, tau, _ = TypingGoal(*node.goal)
    owner = next((d for d in program.declarations() if d.signature and _within(e, d.body)), None)
    if not owner or why.needed == A.zero:
        return None

    # Follow the signature's results as far as the type of the function that failed.
    outer: list[Type] = []
    arrow = types.signature(owner)
    tree = owner.signature
    while arrow and arrow is not tau and form(arrow) == "fun" and arrow not in outer:
        outer.append(arrow)
        _, result = components(arrow)
        arrow = result.type
        if tree.data.endswith("function_type"):
            tree = tree.children[-1]
    if arrow is None or arrow is not tau:
        return None

    where = f"the signature of `{owner.name}`" if owner.name != why.name else "its signature"
    tried = dict.fromkeys(s for s in (A.omega, why.needed, *(A.elements() or ())) if s is not None)
    for s in list(tried)[:_MOST_TRIED]:
        if _mends(_Resigned(types, owner, _regraded(outer, tau, s)), goal, budget):
            which = f"arrow {len(outer) + 1}" if outer else "the first arrow"
            text = f"`{why.name}` is recursive, so write `->_{A.show(s)}` for {which} in {where}"
            return Note(text, span_of(tree))
    if recursion_grade(tau) != A.zero:
        return None
    text = f"`{why.name}` is recursive, but {where} gives it no recursion grade"
    return Note(text, span_of(tree))


def _regraded(outer: list[Type], arrow: Type, s: Grade) -> Type:
    """Return a signature with `s` on `arrow`, which is the result of the `outer` arrows."""
    *unchanged, _ = arrow
    signature = term(*unchanged, s)
    for enclosing in reversed(outer):
        *unchanged, _, its_recursion_grade = enclosing
        signature = term(*unchanged, signature, its_recursion_grade)
    return signature


def _within(e: Term, body: Term) -> bool:
    """Tell whether the source of `e` lies in that of `body`."""
    if not span_in_source(body):
        return False
    start, end = span_in_source(e)
    body_start, body_end = span_in_source(body)
    return body_start <= start and end <= body_end


def _mends(types: Types, goal: Goal, budget: Budget) -> bool:
    try:
        return grading_of(types, goal, budget).solve(plain=False).solvable
    except Mismatch:
        return False


class _Resigned(Types):
    """These are the file's types, with one signature replaced."""

    def __init__(self, types: Types, owner: Declaration, replacement: Type) -> None:
        vars(self).update(vars(types))
        self._owner = owner
        self._replacement = replacement

    def signature(self, declaration: Declaration) -> Type | None:
        return self._replacement if declaration is self._owner else super().signature(declaration)
