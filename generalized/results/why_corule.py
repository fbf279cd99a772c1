"""Why the corule matters: the infinite tree that would give a diverging program a value.

A proof of divergence has one infinite path, of divergence rules. Put the rules for convergence in
their places, and a value in the place of ∞, and the result is still an infinite tree of rules. It
is no proof, because the corule concludes only ∞. This is the paper's `ex:div-infinite`.

Nothing here is checked, so the tree is only ever drawn, and never saved as a proof.
"""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise

from generalized.kernel.clauses import Span
from generalized.kernel.proofs import DIVERGES, OPEN, Goal, Link, Node, Result, spine
from generalized.kernel.terms import Value, is_variable
from generalized.kernel.unification import match
from generalized.results.display import Display, Label, Rulebook, RulePlace
from generalized.results.findings import Finding
from generalized.results.tail_calls import ANY_RESULT
from generalized.results.text import subscripted

_CROSS = "note", "  ✗ no finite proof"
_MOST_RULES_NAMED = 5


@dataclass
class Explained(Finding):
    """An explained finding has another's verdict, and shows a tree that is no proof."""

    tree: Node | None = None  # without one, the finding's own derivations are shown
    refused: Node | None = None  # the tree's node that has no finite proof
    explanation: list[str] = field(default_factory=list)

    @property
    def size(self) -> int:
        return 0 if self.tree else super().size

    def roots(self) -> Sequence[Node]:
        return [self.tree] if self.tree else super().roots()

    def landmarks(self) -> Sequence[Node]:
        return [self.refused] if self.refused else ()

    def caveats(self) -> list[str]:
        return [*super().caveats(), *self.explanation]


def explained(finding: Finding) -> Finding:
    """Return what is drawn to show why the corule matters to the finding."""
    kept = {one.name: getattr(finding, one.name) for one in fields(Finding)}
    shown = Explained(**kept)
    proof = next((root for root in finding.roots() if root.result is DIVERGES), None)
    if proof is None or not finding.proofs:
        shown.explanation = [_why_there_is_no_tree(finding)]
        return shown
    tree = _ValueTree(finding, proof)
    # What is said of the run belongs with its proof, and cannot be read off this tree.
    shown.series = shown.timeline = shown.holdings = shown.held_for_ever = None
    shown.problem = copy.copy(finding.problem)
    shown.problem.display = _ValueDisplay(finding.problem.display, tree)
    shown.tree, shown.refused = tree.path[0], tree.refused
    shown.explanation = tree.explanation()
    shown.shows = "No proof: the infinite tree that the corule refuses"
    return shown


def _why_there_is_no_tree(finding: Finding) -> str:
    if finding.verdict == "converges":
        return "The corule plays no part here: the proof is finite, and has no cycle."
    if finding.proofs:
        return "There is no tree to show for the corule: that needs a program that diverges."
    return "There is no tree to show for the corule: there is no proof, and so no cycle."


class _ValueTree:
    """A value tree is a copy of a proof's infinite path, with a name for each node's result.

    The copies keep the result ∞, by which every format knows a path, and only their labels differ.
    """

    def __init__(self, finding: Finding, proof: Node) -> None:
        self._display = finding.problem.display
        steps = spine(proof)
        if _result_place(self._display, proof.goal, 1) is None:
            del steps[0]  # a theorem about divergence alone, which has no form with a value
        self.path = _copied(steps)
        start = self._display.text(self.path[0].goal, DIVERGES, 2000)
        self._value = _unused_name(f"{finding.problem.source.text} {start}")
        self.results = {self.path[0]: self._value}
        self.assumed: dict[Node, str] = {}  # the steps that are only assumed to fit, with remarks
        self._form: Value = ANY_RESULT  # what the root's result must look like
        self._name_results()
        link = self.path[-1].link
        self.refused = link.target if link else self.path[-1]

    def _name_results(self) -> None:
        form: Value = ANY_RESULT
        for step, premise in pairwise(self.path):
            passed = ANY_RESULT if step.link else self._display.passed_result(step)
            narrower = None if passed is None else _narrower(form, passed)
            if narrower is None:
                form = ANY_RESULT
                self.results[premise] = subscripted(self._value, len(self.assumed) + 1)
                self.assumed[step] = f"{self.results[premise]} → {self.results[step]}"
            else:
                form = narrower
                self.results[premise] = self.results[step]
            if not self.assumed:
                self._form = form

    def explanation(self) -> list[str]:
        """Return the sentences that go with the tree, in every format."""
        return [self._claim(), *self._assumptions(), *self._refusal()]

    def _claim(self) -> str:
        start = "The tree is no proof. It uses the rules for convergence all along the endless run"
        if self.assumed or not self.path[-1].link:
            return f"{start}, and would conclude a value {self._value}."
        if is_variable(self._form):
            return f"{start}, and would conclude any value {self._value}."
        form = self._display.show(self._form, 60)
        return f"{start}, and would conclude any result {self._value} of the form {form}."

    def _assumptions(self) -> Iterable[str]:
        if self.assumed:
            names = [*dict.fromkeys(f"({_rule_name(self._display, s)})" for s in self.assumed)]
            if len(names) > _MOST_RULES_NAMED:
                names[_MOST_RULES_NAMED:] = ["others"]
            remark = next(iter(self.assumed.values()))
            yield (
                f"In {', '.join(names)} the rule does more than pass on the result of its endless "
                f"premise. {remark} assumes that the rest of the rule, which is not drawn, "
                "turns the one result into the other."
            )
        bud = self.path[-1]
        if not bud.link:
            yield (
                "The proof goes on by summaries, with no single loop to draw, so it is assumed "
                "that each rule on the rest of the run accepts its premise's result."
            )
        elif self.results[bud] != self.results[self.refused]:
            yield "The loop assumes this again in each lap, so each lap has results of its own."
        if self.assumed or not bud.link:
            yield "If no results fit, there is no such tree, and the rules alone refuse a value."

    def _refusal(self) -> Iterable[str]:
        value = self.results[self.refused]
        yield (
            "The node marked ✗ has no finite proof from rules and corules. The corule concludes "
            "only ∞, and no rule makes a value of ∞, so such a proof would be a run that ends."
        )
        if not self._display.has_one_run:
            yield f"This assumes that {value} is not the result of another run from that node."


def _unused_name(program: str) -> str:
    """Return a name for the value that the program does not use."""
    words = set(re.findall(r"\w+", program))
    return next((name for name in "vwu" if name not in words), "v′")


def _copied(steps: Sequence[Node]) -> list[Node]:
    """Return copies of a path's nodes. They share its converging premises, and no finite proof."""
    copies = {step: replace(step, premises=(), link=None, mark=None) for step in steps}
    last = steps[-1]
    if not last.link:  # it is concluded by summaries, which are about ∞
        copies[last] = Node(last.goal, OPEN, "")
    for step, premise in pairwise(steps):
        copies[step].premises = [*step.premises[:-1], copies[premise]]
    for step in steps:
        if step.link:
            copies[step].link = replace(step.link, target=copies[step.link.target], finite=None)
    return list(copies.values())


def _narrower(first: Value, second: Value) -> Value | None:
    """Return the pattern that is an instance of the other, if one is."""
    if match([first], [second]) is not None:
        return second
    return first if match([second], [first]) is not None else None


def _result_place(display: Display, goal: Goal, limit: int) -> int | None:
    """Return which piece of the goal's label is its result, if one is."""
    diverging = display.label(goal, DIVERGES, limit)
    unfinished = display.label(goal, OPEN, limit)
    return next((i for i, piece in enumerate(diverging) if piece != unfinished[i]), None)


def _rule_name(display: Display, step: Node) -> str:
    """Return the name of the rule for convergence from which the step's rule is derived."""
    return display.rule_name(replace(step, result=OPEN))


class _ValueDisplay(Display):
    """A value display is a language's own, except along the path of a value tree."""

    def __init__(self, own: Display, tree: _ValueTree) -> None:
        self.system, self.style = own.system, own.style
        self._own, self._tree = own, tree

    def node_label(self, node: Node, limit: int) -> Label:
        label = self._own.node_label(node, limit)
        if node in self._tree.results:
            place = _result_place(self._own, node.goal, limit)
            assert place is not None
            label[place : place + 1] = self._own.named_result(self._tree.results[node])
        if node is self._tree.refused:
            label.append(_CROSS)
        return label

    def letters(self, node: Node, limit: int) -> dict[str, str]:
        return self._own.letters(node, limit)

    def rule_name(self, node: Node) -> str:
        if node in self._tree.results:
            return _rule_name(self._own, node)
        return self._own.rule_name(node)

    def remark(self, node: Node) -> str:
        phrases = self._own.remark(node), self._tree.assumed.get(node)
        return ", ".join(phrase for phrase in phrases if phrase)

    def describe(self, node: Node, link: Link) -> list[str]:
        said = self._own.describe(node, link)
        before, after = self._tree.results.get(link.target), self._tree.results.get(node)
        return said if before == after else [*said, f"{before} ↦ {after}"]

    def label(self, goal: Goal, result: Result, limit: int) -> Label:
        return self._own.label(goal, result, limit)

    def reading(self) -> str | None:
        return self._own.reading()

    def span(self, goal: Goal, within: Span | None = None) -> Span | None:
        return self._own.span(goal, within)

    def details(self, node: Node) -> list[str]:
        return self._own.details(node)

    def legend(self, nodes: Iterable[Node], limit: int) -> list[tuple[str, str]]:
        return self._own.legend(nodes, limit)

    def rulebook(self) -> Rulebook:
        return self._own.rulebook()

    def rule_places(self) -> Mapping[str, RulePlace]:
        return self._own.rule_places()
