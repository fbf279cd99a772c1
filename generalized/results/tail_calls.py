"""Whether a rule passes on the result of its diverging premise, had that premise one.

The answer is a pattern: the rule concludes, unchanged, each result that fits it. It is None if
the rule goes on after the premise, or looks at the result in any other way.
"""

from __future__ import annotations

from generalized.kernel.clauses import JUDGEMENT, Clause
from generalized.kernel.errors import Spent
from generalized.kernel.integers import ANY
from generalized.kernel.proofs import Node
from generalized.kernel.rules import Rule, Step
from generalized.kernel.terms import Value, variable
from generalized.kernel.unification import variables

ANY_RESULT = variable("$result")

_STAND_INS = variable((ANY, "$result")), 0, 1, "$result"


def passed_by_clause(clause: Clause, node: Node) -> Value | None:
    """Return the pattern of a rule that is data, by reading it."""
    if len(node.premises) != len(clause.judgements):
        return None
    *earlier, last = clause.premises
    *inputs, result = clause.head[1:]
    if last.kind != JUDGEMENT or last.left[-1] != result:
        return None
    bound = set(variables(*inputs, *last.left[1:-1]))
    bound.update(x for premise in earlier for x in premise.variables())
    passed: Value = result
    return passed if bound.isdisjoint(variables(passed)) else None


def passed_by_function(rule: Rule, node: Node) -> Value | None:
    """Return the pattern of a rule that is code, by trying it on stand-ins for the result."""
    passes = all(_passes_on(rule, node, stand_in) for stand_in in _STAND_INS)
    return ANY_RESULT if passes else None


def _passes_on(rule: Rule, node: Node, stand_in: Value) -> bool:
    run = rule.body(Step(node.choices), node.goal)
    next(run)
    for premise in node.premises[:-1]:
        run.send(premise.result)
    try:
        run.send(stand_in)
    except StopIteration as returned:
        return returned.value is stand_in
    except (Spent, MemoryError):
        raise
    except Exception:  # the rule took the stand-in apart, and it is no real result
        return False
    return False  # the rule has another premise
