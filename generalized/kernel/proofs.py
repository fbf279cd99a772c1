"""Proofs as finite graphs. Nothing here is trusted until the checker has seen it.

A *goal* is the name of a judgement with its inputs. With a *result* it makes a whole judgement,
which a *node* concludes by a rule. The node's *choices* are what that rule had to guess.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from generalized.kernel.instances import instantiate
from generalized.kernel.integers import as_polynomial
from generalized.kernel.terms import Location, Polynomial, Term, term

# A language chooses what its goals, results and choices are made of, and declares it by its kinds.
# In a rule file they are values and rows of values. A graded one also holds grades and contexts.
Goal = tuple[Any, ...]
Result = Any
Choices = Mapping[str, Any]

DIVERGES = term("$diverges")  # the paper's ∞
HOLDS = term("$holds")  # the result of a judgement that has no output
STUCK = term("$stuck")  # only in a partial derivation: no rule gives this goal a result
OPEN = term("$open")  # only in a partial derivation: the search stopped here

# These are the names of the choices that mean something to the kernel.
GIVEN = "$given"  # the conditions of a schematic node
EVIDENCE = "$evidence"  # what shows other conditions to follow from those
FRESH = "$fresh"  # the new locations that a rule takes, in order
WITNESS = "$witness"  # at a query's root: a term of the right sort for each unknown

# Summaries have two rules, three choices and two constructors. See summaries.py.
BY_SUMMARIES = "by summaries"
BY_CASES = "by cases"
SORTS = "$sorts"
CASE = "$case"
ON = "$on"
SUMMARY = "$summary"  # (SUMMARY, result pattern, …)
SUCH = "$such"  # (SUCH, term, condition, …) is a result pattern


@dataclass(eq=False, slots=True, repr=False)
class Node:
    goal: Goal
    result: Result
    rule: str  # with the result ∞, it means the divergence rule derived from this one
    premises: Sequence[Node] = ()
    choices: Choices | None = None
    link: Link | None = None
    mark: object = None  # the checker's, which is quicker than a table of the nodes


@dataclass(eq=False, slots=True, repr=False)
class Link:
    """A link makes a node an instance of `target`.

    If the target is the node's one premise, the node is an instance step. Otherwise the node has no
    premise and is a bud, the link is a back edge, and the target is the bud's companion.
    """

    target: Node
    # From the target's names to the node's: locations, or the variables of a graded environment.
    renaming: Mapping[Any, Any] = field(default_factory=dict)
    finite: Node | None = None  # the target's finite proof from rules and corules
    substitution: Mapping[Any, Any] = field(default_factory=dict)  # for the target's variables

    def instance(self) -> Goal:
        """Return the target's goal under the substitution."""
        return tuple(instantiate(t, self.substitution) for t in self.target.goal)

    def conditions(self) -> list[Polynomial]:
        """Return what the target's conditions come to at the linked node."""
        conditions = (self.target.choices or {}).get(GIVEN, ())
        return [as_polynomial(instantiate(form, self.substitution)) for form in conditions]


def is_summary(result: Result) -> bool:
    return type(result) is Term and result[0] == SUMMARY


def given(node: Node) -> set[Polynomial]:
    """Return the node's conditions, each of which is read as "≥ 0"."""
    return set((node.choices or {}).get(GIVEN, ()))


def fresh_locations(node: Node) -> Sequence[Location]:
    """Return the locations that the node's own rule takes, in order."""
    return (node.choices or {}).get(FRESH, ())


def preorder(root: Node) -> Iterator[Node]:
    """Yield each node once, a conclusion before its premises. Back edges are not followed."""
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
    """Return the path through last premises to a bud, or to where a partial derivation stops."""
    path = [root]
    while path[-1].premises and path[-1].premises[-1].result in (DIVERGES, STUCK, OPEN):
        path.append(path[-1].premises[-1])
    return path
