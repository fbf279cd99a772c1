"""How much data each lap of a run holds at its start, and how much it takes apart."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

from generalized.kernel.proofs import OPEN
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term
from generalized.results.series import GAP, Axis, Curve, Extra, Series, height
from semantics.graded.grading.traces import ErasedRun
from semantics.graded.measures.course import Course
from semantics.graded.rules.environments import VALUE, Heap
from semantics.graded.syntax.terms import SUSPENDED, form, parts, tag_of

# No tag can have these names, since they have a space.
_UNTAGGED = {"fun": "all functions", "pair": "all tuples", "apair": "all Cartesian pairs"}
_WAITING = "waiting lets"

Counts = Counter[str]  # of values, by their tag or else their form


def _kind(v: Term) -> str | None:
    """Return what a value is counted as: its tag, or else its form. A unit is not counted."""
    if form(v) == "tag":
        return tag_of(v)
    return _UNTAGGED.get(form(v))


def _varies(kind: str, laps: list[Counts]) -> bool:
    return len({counts[kind] for counts in laps}) > 1


class Growth:
    """This counts the values that each lap holds and uses, by their kind."""

    def __init__(self, run: ErasedRun, course: Course) -> None:
        self._heaps = run.erased.heaps
        self._variables = run.erased.program.variables
        self._course = course
        self._contents: dict[Term, Counts] = {}
        laps = list(pairwise(course.laps))
        self.held = self._held()[:-1]
        self.used = [self._used(start, end) for start, end in laps]

    def varying(self) -> list[str]:
        """Return the kinds of value whose counts change. Tags say most, if any of them does."""
        kinds = dict.fromkeys(kind for counts in (*self.held, *self.used) for kind in counts)
        varying = [kind for kind in kinds if _varies(kind, self.held) or _varies(kind, self.used)]
        tags = [kind for kind in varying if kind not in _UNTAGGED.values()]
        return tags or varying

    def add_to(self, series: Series, kinds: list[str]) -> None:
        """Give the series a curve of each kind for what is held, and one for what is used."""
        starts = self._course.laps
        for key, title, laps in (
            ("held_by_lap", "values held at the start of the lap", self.held),
            ("used_by_lap", "values taken apart or called in the lap", self.used),
        ):
            extra = Extra(key, title, "lap", tuple(starts[:-1]))
            curves = []
            for kind in kinds:
                if not any(counts[kind] for counts in laps):
                    continue
                texts = [""] * len(series.at)
                bands = [GAP] * len(series.at)
                for counts, (start, end) in zip(laps, pairwise(starts), strict=True):
                    for entry in range(start, end):
                        texts[entry] = str(counts[kind])
                        bands[entry] = height(counts[kind]), height(counts[kind])
                curves.append(Curve(kind, texts, [bands], extra))
            if curves:
                series.extend([Axis(title)], curves)

    def _held(self) -> list[Counts]:
        """Count what each lap's call is given, and what the `let`s that wait for it keep."""
        course = self._course
        found = []
        kept: Counts = Counter()
        done = 0
        for entry in course.laps:
            for step in course.trace.steps[done : course.cuts[entry]]:
                _, e, (heap, _), _ = step.goal
                if form(e) == "let" and step.result is OPEN and len(step.premises) == 1:
                    _, body = parts(e)
                    kept[_WAITING] += 1
                    for x in self._mentioned(heap, body):
                        kept += self._within(heap, x)
            done = course.cuts[entry]
            _, call, (heap, _), _ = course.step_at(entry).goal
            found.append(sum((self._within(heap, ve) for ve in parts(call)), kept.copy()))
        return found

    def _used(self, start: int, end: int) -> Counts:
        """Count the values that are taken apart or called between two entries."""
        course = self._course
        counts: Counts = Counter()
        for step in course.trace.steps[course.cuts[start] : course.cuts[end]]:
            _, e, (heap, _), _ = step.goal
            if form(e) not in ("let", "ret"):
                subject, *_ = parts(e)
                if kind := _kind(self._heaps.peek(heap, subject)):
                    counts[kind] += 1
        return counts

    def _mentioned(self, heap: Heap, e: Term) -> list[Term]:
        """Return the values of the environment's variables that occur in e."""
        names = sorted(x for x in self._variables.free(e) if isinstance(x, int))
        entries = self._heaps.entries(heap)
        return [entries[x][VALUE] for x in names]

    def _within(self, heap: Heap, ve: Term) -> Counts:
        """Count a value and its parts. A function holds the values of its free variables."""

        def inner(v: Term) -> list[Term]:
            return self._mentioned(heap, v) if form(v) in ("var", *SUSPENDED) else parts(v)

        def count(v: Term) -> Counts:
            kind = _kind(v)
            own = Counter([kind] if kind else [])
            return sum((self._contents[part] for part in inner(v)), own)

        return fold(ve, inner, count, self._contents)
