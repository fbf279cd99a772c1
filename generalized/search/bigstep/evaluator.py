"""Run a big-step language on an explicit stack, for as long as it has only one way to go."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from types import GeneratorType
from typing import Any

from generalized.kernel.errors import Depends, Spent, TooLarge, Unmet
from generalized.kernel.locations import newest
from generalized.kernel.proofs import OPEN, STUCK, Goal, Node
from generalized.kernel.rules import PLAIN, Premises, Rule, Step, resume
from generalized.results.budget import Budget
from generalized.search.bigstep.allocating import Allocating, Floor
from generalized.search.bigstep.hints import Hints, close
from generalized.search.bigstep.repeats import Repeats

Oracle = Callable[[Goal], Step | None]  # the guesses for each goal in turn; None stops the run
Failures = list[tuple[str, Unmet]]  # the rules that nearly applied, and what failed in each

_OVERSHOOT = 32  # a run goes on past its loop by at most about this part of its length


class Fork(Exception):
    """Two rules go different ways from one goal, so the run needs a search."""


@dataclass
class Run:
    root: Node  # its result is a value, DIVERGES, STUCK or OPEN
    failures: Failures = field(default_factory=list)
    spent: Spent | None = None
    # Where rules allocate: the newest location that the run had taken when it came to each node.
    floors: dict[Node, int] = field(default_factory=dict)


def evaluate(
    hints: Hints,
    goal: Goal,
    budget: Budget,
    oracle: Oracle | None = None,
    loops: bool = True,
    watch: Callable[[Sequence[Node]], bool] | None = None,
) -> Run:
    """Since no other rule ever applied, a stuck or looping run has no other outcome.

    `watch` is shown the path now and then, and may turn it into a proof.
    """
    candidates, repeats = hints.candidates, Repeats(hints)
    shortcut = hints.shortcut() if loops and not oracle else None
    root = node = Node(goal, OPEN, "")
    path: list[Node] = []
    waiting: list[Any] = []  # the rule of each node of the path, or None if it passes its result on
    step: Step | None = PLAIN
    floor, floors = Floor(newest(goal)) if hints.allocates else None, dict[Node, int]()
    steps, stride, start, due = 0, min(64, budget.steps), budget.used, budget.used

    def closes() -> bool:
        """Whether a goal has come back. Then the path ends there, with a bud."""
        path.append(node)
        found = loops and repeats.first(path)
        if found and not all(hints.system.may_diverge(n.goal) for n in path[: found[0]]):
            raise Fork
        if found:
            close(path[: found[0] + 1], found[1])
        path.pop()
        return bool(found)

    try:
        while True:
            steps += 1
            if steps >= stride or budget.used > due:  # functions spend steps too
                budget.spend(steps)
                steps = 0
                if budget.used >= due:
                    due = budget.used + (budget.used - start) // _OVERSHOOT
                    if closes():
                        return Run(root, floors=floors)
                if watch and watch(path):
                    return Run(root, floors=floors)
            done = None
            if floor:
                floors[node] = floor.number
            if shortcut and (unfolded := shortcut(goal)):
                try:
                    done = unfolded(node, goal)
                except (Unmet, TooLarge):  # the long way keeps how far it got
                    shortcut = None
            if done:
                steps += done[0]
                run, tail = None, done[1]
                result, is_waiting = node.result, tail is not None
            else:
                if oracle and (step := oracle(goal)):
                    node.choices = step.choices
                elif floor and not oracle:
                    step = Allocating(node, floor)
                if step is None:
                    closes()
                    return Run(root, floors=floors)
                if len(rules := candidates(goal)) == 1:
                    node.rule = rules[0].name
                    run = rules[0].body(step, goal)
                else:
                    run = _in_lockstep(rules, step, node, waiting)
                tail = result = None
                if is_waiting := type(run) is GeneratorType:
                    node.premises = []
                else:
                    result = node.result = run
            if is_waiting:
                path.append(node)
                waiting.append(run)

            while tail is None:  # hand results down until some rule asks for a premise
                if not path:
                    return Run(root, floors=floors)
                node = path[-1]
                if run := waiting[-1]:
                    try:
                        tail = run.send(result)
                        break
                    except StopIteration as returned:
                        result = returned.value
                node.result, node.premises = result, tuple(node.premises)  # smaller than a list
                path.pop()
                waiting.pop()
            premises: Any = node.premises
            premises.append(node := Node(goal := tail, OPEN, ""))
    except (Unmet, Spent) as stop:
        if path and path[-1] is node:
            path.pop()
        if closes():
            return Run(root, floors=floors)
        if isinstance(stop, Spent):
            return Run(root, spent=stop.with_traceback(None), floors=floors)
        for stuck in (*path, node):
            stuck.result = STUCK
        if len(rules := candidates(node.goal)) == 1:
            return Run(root, [(node.rule, stop)], floors=floors)
        node.rule = ""
        failures = [(rule.name, why) for rule in rules if (why := _failure(rule, node))]
        return Run(root, failures, floors=floors)


def _failure(rule: Rule, node: Node) -> Unmet | None:
    """Run the rule again on the premises that were derived. Keeping failures would cost more."""
    try:
        resume(rule, Step(node.choices), node.goal, ((p.goal, p.result) for p in node.premises))
    except Unmet as failure:
        return failure.with_traceback(None)
    return None


def _in_lockstep(
    rules: Sequence[Rule], step: Step, node: Node, waiting: list[Premises]
) -> Premises:
    """Run the rules side by side, so that a premise which they share is derived once."""
    live: list[tuple[Rule, Any]] = [(rule, None) for rule in rules]
    sent = None
    while True:
        asking, results, goal = [], [], None
        for rule, run in live:
            try:
                if run is None and type(run := rule.body(step, node.goal)) is not GeneratorType:
                    results.append((rule.name, run))
                    continue
                asked = run.send(sent)
            except StopIteration as returned:
                results.append((rule.name, returned.value))
            except (Depends, TooLarge):
                raise Fork from None
            except Unmet:
                pass
            else:
                if goal is not None and asked != goal:
                    raise Fork
                goal = asked
                asking.append((rule, run))
        if results:
            if asking or any(other != results[0][1] for _, other in results):
                raise Fork
            node.rule, result = results[0]
            return result
        if goal is None:
            raise Unmet("no rule applies")
        live, node.rule = asking, asking[0][0].name
        if not live[1:]:  # the last one left takes this generator's place
            waiting[-1] = live[0][1]
        sent = yield goal
