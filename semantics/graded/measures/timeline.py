"""The timeline of a derivation: its variables under the user's names, and their totals.

A *group* is all the variables of the run that have one name for the user.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from functools import reduce

from algebras.base import Algebra, Grade, pretty
from generalized.kernel.proofs import DIVERGES, STUCK, Node, spine
from generalized.results.series import Axis, Curve
from generalized.results.timeline import MOST_BINDINGS, Binding, Level, Rate, Stuck, Timeline, Total
from semantics.graded.measures.axes import hue, ordered, panels
from semantics.graded.measures.lifetimes import Lifetime, Lifetimes
from semantics.graded.rules.calculus import Calculus
from semantics.graded.syntax.made_up import MadeUp
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.syntax.terms import UNUSED

_LONGEST_SOURCE = 60
_MOST_CURVES = 10


def timeline(
    program: ProgramFile, system: Calculus, root: Node, blamed: int | None = None
) -> Timeline | None:
    """Return the timeline of a derivation or an attempt, if it has anything to show.

    `blamed` is the variable that stops an attempt, where that is not just the last one used.
    """
    A = system.algebra
    run = Lifetimes(system, root, folded=False)
    if run.ending == "limit" and root.result is DIVERGES:
        run = Lifetimes(system, root, folded=True)
    if run.ending == "limit" and root.result is STUCK:
        return None  # the spot is out of reach, and the series shows it
    name = _naming(program)
    culprit = run.refused if blamed is None else run.at(blamed)
    refused = name(culprit) if culprit else None
    groups = _groups(run.variables, name, refused)
    if not groups:
        return None
    shown = [v for v in run.variables if v.held or v.scope is None or (v.uses and not run.folded)]
    listed = shown[:MOST_BINDINGS]
    names = dict.fromkeys([*map(name, listed), *list(groups)[:MOST_BINDINGS]])
    laps = run.laps if run.ending == "period" else []
    sums = {x: _sums(A, groups[x]) for x in names}
    totals = [_total(A, x, groups[x], sums[x], laps) for x in names]
    used = {t.name: [A.zero, *sums[t.name].values()] for t in totals[:_MOST_CURVES] if t.declared}
    axes, curves = _curves(A, used)
    held = ordered(A, dict.fromkeys(stretch.grade for v in listed for stretch in v.held))
    return Timeline(
        unit="grade",
        rules=run.rules,
        path=run.path,
        laps=run.laps,
        bindings=[_binding(A, name(v), v) for v in listed],
        totals=totals,
        levels={A.show(r): Level(pretty(A.show(r)), hue(A, r)) for r in held},
        zero=A.show(A.zero),
        axes=axes,
        curves=curves,
        ending=run.ending,
        folded=run.folded,
        more_bindings=len(shown) - len(listed),
        stuck=Stuck(spine(root)[-1].rule, refused) if run.ending == "stuck" else None,
    )


def _groups(
    variables: list[Lifetime], name: Callable[[Lifetime], str], refused: str | None
) -> dict[str, list[Lifetime]]:
    """Return the groups that are worth showing, by name."""
    groups: dict[str, list[Lifetime]] = {}
    for variable in variables:
        if variable.held or variable.name != UNUSED:
            groups.setdefault(name(variable), []).append(variable)
    return {
        x: group
        for x, group in groups.items()
        if x == refused or any(v.held or v.uses or v.made < 0 for v in group)
    }


def _curves(A: Algebra, used: dict[str, list[Grade]]) -> tuple[list[Axis], list[Curve]]:
    """Return the axes and the curves that show how much of each resource has been used."""
    if not used:
        return [], []
    shown = panels(A, [r for grades in used.values() for r in grades], "used")
    curves = []
    for name, grades in used.items():
        texts = [pretty(A.show(r)) for r in grades]
        curves.append(Curve(name, texts, [panel.bands(grades) for panel in shown]))
    return [panel.axis for panel in shown], curves


def _naming(program: ProgramFile) -> Callable[[Lifetime], str]:
    """Return the function that gives a variable its name for the user."""
    made_up = MadeUp(program, _LONGEST_SOURCE)
    declared = {resource.name for resource in program.resources}

    def name(variable: Lifetime) -> str:
        x, e = variable.name, variable.scope
        if e is None or x == UNUSED:
            return x
        if x in made_up:
            return made_up.quoted(made_up.span(variable.position, e))
        return f"{x} (local)" if x in declared else x

    return name


def _binding(A: Algebra, name: str, variable: Lifetime) -> Binding:
    held = [(start, end, A.show(r)) for start, end, r in variable.held]
    uses = [(step, A.show(r), count) for (step, r), count in Counter(variable.uses).items()]
    return Binding(name, held, uses)


def _uses(A: Algebra, group: list[Lifetime]) -> list[tuple[int, Grade]]:
    """Return the group's uses, by step. A use at grade 0 takes nothing, and is not counted."""
    uses = [(step, r) for variable in group for step, r in variable.uses if r != A.zero]
    return sorted(uses, key=lambda use: use[0])


def _sums(A: Algebra, group: list[Lifetime]) -> dict[int, Grade]:
    """Return, for each step that uses the group, the sum of its uses so far."""
    so_far = A.zero
    sums = {}
    for step, r in _uses(A, group):
        so_far = A.add(so_far, r)
        sums[step] = so_far
    return sums


def _total(
    A: Algebra, name: str, group: list[Lifetime], sums: dict[int, Grade], laps: list[int]
) -> Total:
    uses = _uses(A, group)
    counts = {step: i for i, (step, _) in enumerate(uses, 1)}
    rates = []
    for lap in range(1, len(laps) + 1):
        grades = [r for step, r in uses if bisect_right(laps, step) == lap]
        made = sum(bisect_right(laps, v.made) == lap for v in group)
        amount = A.show(reduce(A.add, grades, A.zero))
        rates.append(Rate(made, len(grades), amount, pretty(amount)))
    amounts = [A.show(r) for r in sums.values()]
    return Total(name, group[0].scope is None, list(counts.items()), amounts, rates)
