"""Proofs as finite graphs. Nothing here is trusted until the checker has seen it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from generalized.kernel.instances import instantiate
from generalized.kernel.terms import Term, Value, term

# The name of a judgement and its inputs. With a result, it makes a whole judgement.
Goal = tuple[Any, ...]
# A language chooses what its goals, results and choices are made of, and declares it by its kinds.
# In a rule file they are values and rows of values. A graded one also holds grades and contexts.
Result = Any
Choices = Mapping[str, Any]

DIVERGES = term("$diverges")  # the paper's ∞
HOLDS = term("$holds")  # the result of a judgement that has no output
STUCK = term("$stuck")  # only in a partial derivation: no rule gives this goal a result
OPEN = term("$open")  # only in a partial derivation: the search stopped here

# In a schematic proof, these choices hold a node's conditions and what shows others to follow.
GIVEN, EVIDENCE = "$given", "$evidence"
FRESH = "$fresh"  # this choice holds the new locations that a rule takes, in order

# For summaries: two rules, three choices, and the constructors of a summary's result.
BY_SUMMARIES, BY_CASES = "by summaries", "by cases"
SORTS, CASE, ON = "$sorts", "$case", "$on"
SUMMARY, SUCH = "$summary", "$such"  # (SUMMARY, (SUCH, pattern, condition, …), …)

WITNESS = "$witness"  # at a query's root: a term of the right sort for each unknown


@dataclass(eq=False, slots=True, repr=False)
class Node:
    goal: Goal
    result: Result
    rule: str  # with the result ∞, it means the divergence rule derived from this one
    premises: Sequence[Node] = ()
    choices: Choices | None = None  # what the rule guessed
    link: Link | None = None
    mark: object = None  # the checker's, which is quicker than a table of the nodes


@dataclass(eq=False, slots=True, repr=False)
class Link:
    """It makes a node an instance of `target`.

    If that is its one premise, it is an instance step. Otherwise it has none and is a bud, the
    link is a back edge, and `target` is its companion.
    """

    target: Node
    renaming: Mapping[Value, Value] = field(default_factory=dict)  # the target's names to ours
    finite: Node | None = None  # the target's finite proof from rules and corules
    substitution: Mapping[Value, Value] = field(default_factory=dict)  # for its variables

    def instance(self) -> Goal:
        return tuple(instantiate(t, self.substitution) for t in self.target.goal)

    def conditions(self) -> list[Value]:
        """Return what the target's conditions come to at the linked node."""
        conditions = (self.target.choices or {}).get(GIVEN, ())
        return [instantiate(form, self.substitution) for form in conditions]


def is_summary(result: Value) -> bool:
    return type(result) is Term and result[0] == SUMMARY


def given(node: Node) -> set[Value]:
    return set((node.choices or {}).get(GIVEN, ()))


def preorder(root: Node) -> Iterator[Node]:
    """Each node once, a conclusion before its premises. Back edges are not followed."""
    seen = set()
    todo = [root]
    while todo:
        node = todo.pop()
        if node not in seen:
            seen.add(node)
            yield node
            todo += reversed(node.premises)


def rests_on(node: Node) -> list[Node]:
    """Return a node's premises, and for a bud its companion and that one's finite proof."""
    if not node.link:
        return list(node.premises)
    finite = [node.link.finite] if node.link.finite else []
    return [*node.premises, node.link.target, *finite]


def spine(root: Node) -> list[Node]:
    """The path through last premises that ends in a bud, or where a partial derivation stops."""
    path = [root]
    while path[-1].premises and path[-1].premises[-1].result in (DIVERGES, STUCK, OPEN):
        path.append(path[-1].premises[-1])
    return path
