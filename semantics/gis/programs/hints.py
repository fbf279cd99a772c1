"""What the form of a file's rules tells the search."""

from __future__ import annotations

from collections.abc import Sequence

from generalized.kernel.clauses import NEW, Clause
from generalized.kernel.instances import STAND_FOR_OTHERS
from generalized.kernel.proofs import Goal, Link, Node
from generalized.kernel.rules import Rule
from generalized.kernel.terms import VARIABLE, Term, Value, is_variable
from generalized.kernel.unification import variables
from generalized.search.bigstep.hints import Hints, Shortcut
from semantics.gis.elaborate.system import FileSystem
from semantics.gis.programs.specialise import Direct


class _Index:
    """The rules of one judgement, by the constructor of the input that tells most apart."""

    __slots__ = ("all", "by_name", "others", "position")

    def __init__(self, rules: Sequence[tuple[Rule, list[Value]]], arity: int) -> None:
        def names(i: int) -> list[Value]:
            heads = [inputs[i] for _, inputs in rules]
            return [t[0] if type(t) is Term else t for t in heads]

        best = max(range(arity), key=lambda i: len(set(names(i)) - {VARIABLE}), default=None)
        self.position = 0 if best is None else best + 1
        named = list(
            zip(rules, [VARIABLE] * len(rules) if best is None else names(best), strict=True)
        )
        self.all = [rule for rule, _ in rules]
        self.others = [rule for (rule, _), name in named if name == VARIABLE]
        self.by_name: dict[Value, list[Rule]] = {name: [] for _, name in named}
        for (rule, _), name in named:
            for fitting in self.by_name.values() if name == VARIABLE else [self.by_name[name]]:
                fitting.append(rule)
        self.by_name |= dict.fromkeys(STAND_FOR_OTHERS, self.all)


class FileHints(Hints):
    def __init__(self, system: FileSystem) -> None:
        super().__init__(system)
        self.file = system.file
        self.allocates = self.file.has_premise(NEW)
        if self.file.substitutes:
            self.binders = system.binders
        self._indexes: dict[str, _Index] = {}
        for called, (_, given) in system.modes.items():
            rules = [
                (rule, [t for t, i in zip(rule.figure.head[1:], given, strict=True) if i])
                for rule in system.compiled[called]
            ]
            self._indexes[called] = _Index(rules, sum(given))
        self.descending = self._descending_rules()
        self._compiler = system.compiler
        self._positions = {called: index.position for called, index in self._indexes.items()}

    def shortcut(self) -> Shortcut:
        def fitting(name: str, phrase: Value) -> list[Clause]:
            goal = name, *[phrase] * self._positions[name]
            return [rule.figure for rule in self.candidates(goal)]

        return Direct(self._compiler, self._positions, fitting).unfolded

    def _descending_rules(self) -> set[str]:
        """The rules that ask only about parts of their phrase. No loop has just these."""
        bigstep = self.file.bigstep

        def phrase(judgement: Term) -> Value:
            return judgement[self._indexes[judgement[0]].position]

        def descends(clause: Clause) -> bool:
            own = phrase(clause.head)
            smaller = [] if is_variable(own) else variables(own)
            return all(
                p.left[0] in bigstep and phrase(p.left) in smaller for p in clause.judgements
            )

        return {c.name for c in self.file.rules if c.head[0] in bigstep and descends(c)}

    def candidates(self, goal: Goal) -> Sequence[Rule]:
        index = self._indexes[goal[0]]
        t = goal[index.position]
        return index.by_name.get(t[0] if type(t) is Term else t, index.others)

    def link(self, goal: Goal, target: Node) -> Link | None:
        return Link(target)
