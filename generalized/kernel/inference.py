"""Clauses as an inference system for the checker. A proof with variables holds for all values."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from generalized.kernel.binders import Binders
from generalized.kernel.builtins import Builtins
from generalized.kernel.clauses import JUDGEMENT, Clause, Premise
from generalized.kernel.errors import Unmet
from generalized.kernel.forms import CONDITIONS, SUBSTITUTION, TERM, goals
from generalized.kernel.kinds import Kinds, satisfying
from generalized.kernel.proofs import HOLDS, Goal
from generalized.kernel.rules import Premises, Rule, Step, System
from generalized.kernel.terms import term, variable
from generalized.kernel.unification import match, substitute

INTERPRETATIONS = ("generalized", "inductive", "coinductive")

_HOLDS = satisfying("the result of a judgement with no output", lambda result: result is HOLDS)


def corules_for(
    interpretation: str, rules: Sequence[Clause], own: Sequence[Clause]
) -> list[Clause]:
    """With no corule a system is inductive, and with every judgement as one coinductive."""
    if interpretation != "coinductive":
        return list(own) if interpretation == "generalized" else []
    heads = {(rule.head[0], len(rule.head) - 1) for rule in rules}
    return [anything(name, arity) for name, arity in sorted(heads)]


def anything(name: str, arity: int) -> Clause:
    head = term(name, *(variable(f"_ {i}") for i in range(arity)))
    return Clause(f"coinductive {name}", Premise(JUDGEMENT, head))


class Clauses(System):
    schematic = True

    def __init__(
        self, rules: Sequence[Clause], corules: Sequence[Clause], binders: Binders
    ) -> None:
        # In the order of their names, so that the order in the file changes nothing.
        self.clauses = sorted(rules, key=lambda clause: clause.name)
        self.coclauses = sorted(corules, key=lambda clause: clause.name)
        heads = [p.left for c in (*rules, *corules) for p in (c.conclusion, *c.judgements)]
        self.kinds = Kinds(
            goal=goals({head[0]: len(head) - 1 for head in heads}),
            result=lambda goal: _HOLDS,
            choices={x[1]: TERM for c in (*rules, *corules) for x in c.locals} | CONDITIONS,
            substitution=SUBSTITUTION,
            cyclic=True,
        )
        self.builtins = Builtins(binders)
        self.rules = {c.name: Rule(c.name, partial(self._instance, c)) for c in rules}
        self.corules = {c.name: Rule(c.name, partial(self._instance, c)) for c in corules}

    def _instance(self, clause: Clause, step: Step, goal: Goal) -> Premises:
        """A variable that is not in the conclusion is chosen."""
        env = match(clause.head, goal)
        if env is None:
            raise Unmet("the rule's conclusion does not match")
        for x in clause.locals:
            env[x] = step.choose(x[1])
        for position, premise in enumerate(clause.premises, 1):
            if premise.kind == JUDGEMENT:
                yield tuple(substitute(premise.left, env))
            elif self.builtins.decide(step, premise, lambda t: substitute(t, env)) != {}:
                raise Unmet(f"its premise {position}, a built-in, does not hold")
        return HOLDS
