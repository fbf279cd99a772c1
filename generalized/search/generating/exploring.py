"""Which case to try next.

A bug needs a few constructs to meet, which they seldom do among all the others. So each attempt
mutes most rules. Those that stay are a random few, those that bind and use names, or those of an
earlier case that did something rare. Such a case may also be changed, or joined with another.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import count

from generalized.kernel.terms import MAP, Value
from generalized.search.generating.backwards import Style
from generalized.search.generating.cases import Case, Cases, is_compound, is_small, replaced
from generalized.search.generating.holes import Hole
from generalized.search.generating.plans import Plan
from generalized.search.logic.inhabiting import Meet

_WARMING_UP = 200  # attempts, which are small and mute little
_NAMING, _ANY = 0.27, 0.08  # the shares of the later ones. The rest start from a rare case
_CHANGING = 0.25  # of those, the share that change it, and do not just take its rules
_LARGEST_KEPT = 80
_MOST_EFFORT = 3


class Rarities:
    """For each thing that a case can do, the smallest that does it."""

    def __init__(self) -> None:
        self._smallest: dict[Hashable, tuple[int, Case]] = {}
        self._hits: Counter[Hashable] = Counter()

    def note(self, case: Case, size: int, features: Iterable[Hashable]) -> None:
        smallest, features = self._smallest, list(features)
        self._hits.update(features)
        for feature in features:
            if feature not in smallest or size <= smallest[feature][0]:
                smallest[feature] = size, case

    def weighted(self) -> tuple[list[Case], list[float]]:
        """The smaller a case is, and the fewer do what it does, the more it weighs."""
        weights = [1 / (size * self._hits[f]) for f, (size, _) in self._smallest.items()]
        return [case for _, case in self._smallest.values()], weights


class Explorer:
    def __init__(self, cases: Cases, kinds_of_feature: Sequence[int]) -> None:
        """Each kind of feature has its share of the rare cases."""
        self.cases, self._random = cases, cases.random
        self._rarities = [(Rarities(), share) for share in kinds_of_feature]
        self._rare: list[Case] = []
        self._effort, self._yields = 1.0, defaultdict[int, float](lambda: 0.5)
        self._uses: Counter[str | None] = Counter()  # cases, in all and with each rule
        relations = cases.backwards.relations.values()
        varied = [r for r in relations if len(r.subject.constructors) > 3]
        self._plans = [plan for relation in varied for plan in relation.plans]
        inner = dict.fromkeys(plan.kind for plan in self._plans if plan.growth)
        leaves = dict.fromkeys(plan.kind for plan in self._plans if plan.kind not in inner)
        self._kinds = list(leaves), list(inner)
        inhabitants = cases.sampler.inhabitants
        rows = (row for among in cases.subject_sorts for row in inhabitants.rows(among))
        naming = {f for f, row in rows if any(m and "name" in inhabitants.bases(m) for m in row)}
        self._users, self._binders = ([k for k in own if k in naming] for own in self._kinds)

    def note(self, case: Case, *features: Iterable[Hashable]) -> None:
        if (size := max(self.cases.size(case), 1)) <= _LARGEST_KEPT:
            for (rarities, _), own in zip(self._rarities, features, strict=True):
                rarities.note(case, size, own)

    def attempts(self) -> Iterator[Case | None]:
        cases, random = self.cases, self._random
        blank = [None] * len(cases.variables)
        for n in count():
            if n < _WARMING_UP:
                yield self._complete(
                    blank, self._style(random.randint(n // 100, 1 + n // 50), (), 20)
                )
                continue
            if not n % max(100, 1 << n.bit_length() - 6):
                self._rare = self._rarest()
            how = random.random()
            if how < _NAMING and self._binders:
                style = self._style(
                    random.randint(4, 7),
                    self._naming(2),
                    random.choice((0.3, 0.3, 2)),
                )
                yield self._complete(blank, style._replace(lopsided=0.4))
            elif how < _NAMING + _ANY or not self._rare:
                depth = random.randint(1, 5 + (n > 5000) * 2)
                yield self._complete(blank, self._style(depth, (), random.choice((2, 4, 20))))
            else:
                yield self.near(random.choice(self._rare), 2, min(3 + n // 500, 6))

    def near(self, case: Case, least: int, most: int) -> Case | None:
        """One with the same rules and a depth between these, or else a change of it."""
        cases, random, used = self.cases, self._random, {rule for rule, _ in case.rules}
        kinds = {plan.kind for plan in self._plans if plan.name in used}
        kinds.update(self._naming(1) if random.random() < 0.3 else ())
        is_new = random.random() > _CHANGING
        depth = random.randint(least, most) if is_new else random.randint(0, 2)
        style = self._style(depth, kinds, random.choice((0.3, 1.2)), used)
        template = [None] * len(case.values) if is_new else self._changed(case)
        return self._complete(template, style._replace(steps=style.steps + 5 * cases.size(case)))

    def _complete(self, template: Sequence[Value], style: Style) -> Case | None:
        """Where most attempts fail, as with a class table, each gets more steps and less depth."""
        depth = style.depth
        while depth and self._random.random() > 3 * self._yields[depth]:
            depth -= 1
        steps, patience = (int(n * self._effort) for n in (style.steps, style.patience))
        style = style._replace(depth=depth, steps=steps, patience=patience)
        case = self.cases.complete(template, style)
        self._effort = min(max(self._effort * (0.98 if case else 1.02), 1), _MOST_EFFORT)
        self._yields[depth] += 0.03 * ((1 if case else 0.05) - self._yields[depth])
        if case:
            self._uses.update({None, *(rule for rule, _ in case.rules)})
        return case

    def _style(
        self, depth: int, kinds: Collection[Value], more: float, used: Collection[str] = ()
    ) -> Style:
        """The rules of these constructors stay, and those of so many `more` of either class."""
        random = self._random
        own = {
            *kinds,
            *(k for alike in self._kinds for k in alike if random.random() * len(alike) < more),
        }

        def is_muted(plan: Plan) -> bool:
            if self._uses[plan.name] > 0.95 * self._uses[None] > 20:  # no case can do without it
                return False
            may_drop = plan.rivals > 1 and plan.name not in used
            return plan.kind not in own or (may_drop and random.random() < 0.2)

        muted = set(filter(is_muted, self._plans))
        shuffling, lopsided = random.choice((0, 0.3, 1)), random.choice((0.15, 0.4))
        return Style(depth, 60 + 30 * depth, muted, shuffling, lopsided, 25 + 5 * depth, 3)

    def _naming(self, most: int) -> list[Value]:
        """The constructors that use a name, and some that bind one."""
        return self._users + self._random.sample(self._binders, min(most, len(self._binders)))

    def _rarest(self) -> list[Case]:
        weighted = ((*rarities.weighted(), share) for rarities, share in self._rarities)
        return [c for cases, w, k in weighted if cases for c in self._random.choices(cases, w, k=k)]

    def _changed(self, case: Case) -> Sequence[Value]:
        """A part gives way to a new one, to another case's, or to a new term around it."""
        cases, random = self.cases, self._random
        if not (parts := cases.parts(case)):
            return cases.template(case)
        how = random.random()
        path, t, among = random.choice([p for p in parts if not p.path[1:]] if how < 0.4 else parts)
        rows = cases.sampler.inhabitants.live_rows(among)
        around = [(f, row, i) for f, row in rows for i, m in enumerate(row) if m == among]
        if how < 0.55 and around:
            name, row, at = random.choice(around)
            others = (self._borrowed(m) if m == among else Hole() for m in row)
            new: Value = name, *(self._pruned(t) if i == at else x for i, x in enumerate(others))
        elif how < 0.65:  # so that a variable may be used twice
            new = random.choice([part.term for part in parts if part.among == among])
        else:
            new = self._borrowed(among)
        return replaced(cases.template(case), path, new)

    def _borrowed(self, among: Meet) -> Value:
        random = self._random
        other = self.cases.parts(random.choice(self._rare)) if self._rare else []
        own = [p.term for p in other if p.among == among]
        if not own or random.random() < 0.4:
            return Hole()
        return self._pruned(own[0] if random.random() < 0.7 else random.choice(own))

    def _pruned(self, t: Value) -> Value:
        """With holes for its names and some other parts, so that it may fit its new place."""
        if not is_compound(t) or t[0] == MAP or not is_small(t):
            return t
        names, random = self.cases.sampler.pools["name"], self._random.random
        return t[0], *(Hole() if x in names or random() < 0.15 else self._pruned(x) for x in t[1:])
