"""The inference system of a rule file that is queried."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from generalized.kernel.builtins import Builtins
from generalized.kernel.clauses import JUDGEMENT, NEW, SORTED, Clause, Premise, Ranges
from generalized.kernel.core import QueryCore
from generalized.kernel.inference import Clauses, corules_for
from generalized.kernel.rational import CYCLES
from generalized.kernel.sorts import ANY, Sort
from generalized.kernel.terms import TUPLE, Term, Value, is_variable, term
from generalized.kernel.unification import variables
from semantics.gis.elaborate.modes import binders_of, core_functions, naming_of
from semantics.gis.parse.rulefile import RuleFile


class Relations:
    def __init__(self, file: RuleFile) -> None:
        self.file, self._naming, self._clauses = file, naming_of(file), core_functions(file)
        self.builtins = Builtins(self._clauses, binders_of(file, self._naming), file.sorts)
        self.functions = self.builtins.operators.functions

    def system(self, interpretation: str, *queries: Clause) -> Clauses:
        corules = corules_for(interpretation, self.file.rules, self.file.corules)
        rules = [self._sorted(clause) for clause in (*self.file.rules, *queries)]
        core = QueryCore(rules, [*map(self._sorted, corules)], self._clauses, self._naming)
        return Clauses(core, self.builtins)

    def _sorted(self, clause: Clause) -> Clause:
        """With one more premise: the terms of declared judgements are finite, and fit if chosen.

        A variable is chosen, from the sort of its first place, unless something binds it: a rule's
        conclusion, a built-in, or a big-step premise whose result it is in.
        """
        file, places = self.file, defaultdict[Value, list[Sort]](list)
        seen: set[tuple[Value, Sort]] = set()
        for p in (clause.conclusion, *clause.judgements):
            todo = list(zip(p.left[1:], file.signatures.get(p.left[0], ()), strict=False))[::-1]
            while todo:
                t, sort = place = todo.pop()
                if place in seen:  # a query may share a part very often
                    continue
                seen.add(place)
                if is_variable(t) or t in CYCLES:
                    places[t].append(sort)
                elif type(t) is Term:
                    inner = file.sorts.places(sort, t) or [(part, ANY) for part in t[1:]]
                    todo += reversed(inner)
        if not places:
            return clause
        bound: list[Value] = [clause.head] * (clause.head[0] != "?")
        for p in clause.premises:
            bound += [p.left] * (p.kind in ("is", "=", NEW)) + [p.right] * (p.kind == "=")
            bound += p.left[-1:] if p.kind == JUDGEMENT and p.left[0] in file.bigstep else []
        given = set(variables(*bound))
        due = tuple(ANY if x in given else sorts[0] for x, sorts in places.items())
        ranges = Ranges(due, tuple(map(tuple, places.values())), clause.head[0] in file.signatures)
        premise = Premise(SORTED, term(TUPLE, *places), ranges, clause.conclusion.span)
        new = replace(clause, premises=(*clause.premises, premise))
        file.written[new] = file.written.get(clause, clause)
        return new
