"""Which part of a state graph is shown, and with what words.

A *chart* has a *spot* for each state that is shown. A *move* joins two spots, and is one step or a
chain of them. A state keeps its number in every chart, counted from 1.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from generalized.kernel.terms import TUPLE, Term
from generalized.results.findings import Finding
from generalized.results.state_graph import Kind, StateGraph
from generalized.results.text import counted, shortened
from reports.outline import Options
from reports.text import headline, one_line

_MOST_WRITTEN = 40  # spots that have their configurations in them, and not only numbers
_MOST_UNCHAINED = 40  # states that are shown with no chain contracted
_MOST_IN_KEY = 40
_MOST_IN_TITLE = 4  # outcomes
_SAMPLE = 40  # spots of a graph that is too large to be shown whole
_FIRST_UNCHAINED = 6  # states, which show how a long run begins
_LINE = 34  # characters, in a spot whose text is short
_LONGEST_PART = 320

Run = Sequence[int]

START, LOOPING, STUCK_RUN, CUT, SKIP = "start", "looping", "stuck run", "cut", "skip"
# What each mark means. The others are those of the kinds of states.
MEANINGS = {
    START: "the start",
    Kind.FINAL.value: "final",
    Kind.STUCK.value: "stuck: not final, and with no step",
    LOOPING: "looping: a run can come back to it",
    Kind.ENDLESS.value: "endless: in a loop that is proved to have no result, and not followed",
    Kind.UNEXPLORED.value: "not explored: it may have steps",
    CUT: "+n: it has n more steps, which are left out",
    SKIP: "a run through configurations that are left out",
    STUCK_RUN: "a run that gets stuck",
}


@dataclass
class Spot:
    state: int
    marks: list[str]
    lines: list[str]  # the first has its number
    rank: tuple[int, int]  # every move leads to a higher one, unless it closes a loop

    def words(self) -> list[str]:
        """Return the marks that are written out."""
        return [mark for mark in self.marks if mark not in (STUCK_RUN, CUT)]


@dataclass
class Move:
    source: int  # the number of a state, like `target`
    target: int
    label: list[str]  # the rules, and the number of steps if not all are named
    is_skip: bool  # whether it passes through states that are left out
    is_looping: bool
    is_on_stuck_run: bool


@dataclass
class Chart:
    title: str
    spots: list[Spot]
    moves: list[Move]
    notes: list[str]
    key: list[str]  # the configurations of the marked spots, if those have only numbers

    def marks(self) -> list[str]:
        """Return the marks that the legend must explain."""
        used = {mark for spot in self.spots for mark in spot.marks}
        if any(move.is_skip for move in self.moves):
            used.add(SKIP)
        return [mark for mark in MEANINGS if mark in used]


def chart(finding: Finding, graph: StateGraph, options: Options, most: int) -> Chart:
    """Return the chart of a graph, which is whole if it needs no more than `most` spots."""
    limit = options.most(most) or len(graph.states)
    is_long = not options.full and len(graph.states) > (options.nodes or _MOST_UNCHAINED)
    inner = _inside_chains(graph) if is_long else set()
    outer = [number for number in range(len(graph.states)) if number not in inner]
    if len(outer) > limit and not options.nodes:
        limit = _SAMPLE
    runs = _telling_runs(graph, max(limit // 4, 2))
    kept = dict.fromkeys(_kept(graph, outer, [run[-1] for run in runs], limit))
    chains = [chain for number in kept for chain in _chains_from(graph, number, inner)]
    cut = Counter(chain[0] for chain in chains if chain[-1] not in kept)
    chains = [chain for chain in chains if chain[-1] in kept]
    skips = dict.fromkeys(skip for run in runs for skip in _skips(run, kept, inner))
    stuck_steps = set(pairwise(graph.stuck_run))
    moves = [_move(graph, chain, stuck_steps, is_skip=False) for chain in chains]
    moves += [_move(graph, skip, stuck_steps, is_skip=True) for skip in skips]
    spots = _spots(graph, kept, cut)
    in_chains = {number for chain in chains for number in chain[1:-1]}
    notes = list(_notes(finding, graph, kept, in_chains))
    if not options.full and len(spots) > _MOST_WRITTEN:
        notes.append("Some configurations are listed below. With --full, each is in its box.")
        return Chart(_title(finding), spots, moves, notes, list(_key(finding, graph, spots)))
    for spot in spots:
        spot.lines = [" · ".join([*spot.lines, *spot.words()])]
        for part in parts_of(finding, graph, spot.state, options.width(_LONGEST_PART)):
            spot.lines += _broken(part)
    return Chart(_title(finding), spots, moves, notes, key=[])


def _spots(graph: StateGraph, kept: Collection[int], cut: Counter[int]) -> list[Spot]:
    """Return a spot with its number for each kept state. `cut` counts the steps that it loses."""
    order = {number: -i for i, group in enumerate(graph.components()) for number in group}
    on_stuck_run = set(graph.stuck_run)
    spots = []
    for number in kept:
        marks = _marks(graph, number, number in on_stuck_run, number in cut)
        name = f"{number + 1} +{cut[number]}" if number in cut else f"{number + 1}"
        spots.append(Spot(number, marks, [name], (order[number], number)))
    return spots


def parts_of(finding: Finding, graph: StateGraph, number: int, width: int) -> list[str]:
    """Return a configuration as one text, or as one for each component of a tuple."""
    configuration = graph.states[number].configuration
    parts = [configuration]
    if type(configuration) is Term and configuration[0] == TUPLE:
        parts = list(configuration[1:])
    return [one_line(finding.problem.display.show(part, width)) for part in parts]


def _broken(text: str) -> Iterator[str]:
    """Yield a text in lines, broken outside brackets and after a separator where that can be."""
    width = max(_LINE, math.isqrt(10 * len(text)))
    while len(text) > width:
        depth = 0
        costs = {}
        for i, char in enumerate(text[: width + 1]):
            if char in "([{⟨":
                depth += 1
            elif char in ")]}⟩":
                depth -= 1
            elif char == " " and i > width // 3:
                costs[i] = (text[i - 1] not in ",;|.", depth, -i)
        end = min(costs, key=lambda i: costs[i], default=width)
        yield text[:end]
        text = text[end:].removeprefix(" ")
    yield text


def _title(finding: Finding) -> str:
    """Return the verdict, or all the outcomes if there are several and those were asked for."""
    count = len(finding.proofs)
    if count < 2 or finding.must:
        return headline(finding, 120, why=False)
    title = f"{count:,} outcomes" if finding.complete else f"{count:,} outcomes so far"
    if count > _MOST_IN_TITLE:
        return title
    captions = [shortened(finding.caption(i), 60) for i in range(count)]
    return one_line(f"{title}: {'; '.join(captions)}")


def _inside_chains(graph: StateGraph) -> set[int]:
    """Return the states that need no spot, since they have one way in and one way out."""
    ways_in = Counter(following for state in graph.states for following in state.steps)
    ways_in.update(graph.starts * 2)
    inner = {n for n, state in enumerate(graph.states) if ways_in[n] == len(state.steps) == 1}
    inner.difference_update(range(_FIRST_UNCHAINED))
    # The last step before the end of a run tells why it ends there.
    return {n for n in inner if all(graph.states[m].steps for m in graph.states[n].steps)}


def _chains_from(graph: StateGraph, number: int, inner: Collection[int]) -> Iterator[list[int]]:
    """Yield the runs from a state to each next one that is inside no chain."""
    for following in graph.states[number].steps:
        chain = [number, following]
        while chain[-1] in inner:
            chain += graph.states[chain[-1]].steps
        yield chain


def _telling_runs(graph: StateGraph, count: int) -> list[list[int]]:
    """Return the stuck run, and runs to the first states with each mark, a mark at a time."""
    marked = [
        graph.of_kind(Kind.FINAL),
        sorted(set(graph.loops.values())),
        [number for number in graph.of_kind(Kind.STUCK) if [number] != graph.stuck_run[-1:]],
        graph.of_kind(Kind.ENDLESS),
        graph.of_kind(Kind.UNEXPLORED)[:1],
    ]
    ends = [number for turn in zip_longest(*marked) for number in turn if number is not None]
    runs = [graph.stuck_run] if graph.stuck_run else []
    return [*runs, *map(graph.shortest_run, ends[:count])]


def _kept(graph: StateGraph, outer: Sequence[int], ends: Sequence[int], limit: int) -> list[int]:
    """Return the outer states to show. Those nearest the start get the room that is left over."""
    stuck_run = sorted(set(graph.stuck_run).intersection(outer))
    wanted = [*graph.starts[:1], *ends, *graph.starts, *stuck_run[: limit * 2 // 3], *outer]
    return sorted(list(dict.fromkeys(wanted))[:limit])


def _skips(run: Sequence[int], kept: Collection[int], inner: Collection[int]) -> Iterator[Run]:
    """Yield the parts of a run that lead from one kept state to the next by some left out."""
    positions = [i for i, number in enumerate(run) if number in kept]
    for first, last in pairwise(positions):
        if any(number not in inner for number in run[first + 1 : last]):
            yield tuple(run[first : last + 1])


def _marks(graph: StateGraph, number: int, is_on_stuck_run: bool, is_cut: bool) -> list[str]:
    kind = graph.states[number].kind
    applies = {
        START: number in graph.starts,
        kind.value: kind is not Kind.GOES_ON,
        LOOPING: number in graph.loops,
        STUCK_RUN: is_on_stuck_run and len(graph.stuck_run) > 1,
        CUT: is_cut,
    }
    return [mark for mark, holds in applies.items() if holds]


def _move(graph: StateGraph, chain: Run, stuck_steps: set[tuple[int, int]], is_skip: bool) -> Move:
    names = [" or ".join(graph.states[source].steps[target]) for source, target in pairwise(chain)]
    label = [", ".join(names)]
    if len(names) > 3:
        label = [f"{names[0]}, …, {names[-1]}", f"({len(names):,} steps)"]
    source, target = chain[0], chain[-1]
    return Move(
        source,
        target,
        [one_line(shortened(line, 80)) for line in label],
        is_skip=is_skip,
        is_looping=source in graph.loops and graph.loops[source] == graph.loops.get(target),
        is_on_stuck_run=stuck_steps.issuperset(pairwise(chain)),
    )


def _census(graph: StateGraph, numbers: Collection[int]) -> str:
    """Return how many of these states have each mark, in words that follow their count."""
    counts = Counter(graph.states[number].kind.value for number in numbers)
    counts[LOOPING] = sum(number in graph.loops for number in numbers)
    said = [f"{counts[mark]:,} {mark}" for mark in MEANINGS if counts[mark]]
    return f" ({', '.join(said)})" if said else ""


def _notes(
    finding: Finding, graph: StateGraph, kept: Collection[int], in_chains: Collection[int]
) -> Iterator[str]:
    """Yield what the graph is, where it comes from, and what the chart leaves out of it."""
    every = range(len(graph.states))
    steps = counted(sum(len(state.steps) for state in graph.states), "step")
    source = "read from the checked table" if graph.is_checked else "found by search, unchecked"
    yield f"{counted(len(every), 'configuration')}{_census(graph, every)} and {steps}, {source}."
    if finding.must and finding.runs and not graph.is_checked:
        yield "The verdict does not rest on this graph, and is checked."
    if graph.of_kind(Kind.UNEXPLORED):
        yield "Beyond those that are not explored, there may be more of every kind."
    elif finding.verdict == "stuck" and not graph.stuck_run and not graph.of_kind(Kind.ENDLESS):
        yield "No configuration here is stuck: the program gets stuck in a rule around the run."
    if in_chains:
        count = counted(len(in_chains), "configuration")
        yield f"Rules with commas between them are a chain of steps. The chains hide {count}."
    if left_out := [number for number in every if number not in kept and number not in in_chains]:
        count = counted(len(left_out), "configuration")
        yield f"Left out: {count}{_census(graph, left_out)}. Raise --nodes to see more."
    yield from map(one_line, finding.caveats())


def _key(finding: Finding, graph: StateGraph, spots: Sequence[Spot]) -> Iterator[str]:
    """Yield a line for each of the spots that a reader is likeliest to ask about."""
    shown = {spot.state: spot for spot in spots}
    ends = [n for n in shown if graph.states[n].kind not in (Kind.GOES_ON, Kind.UNEXPLORED)]
    loops = [number for number in shown if graph.loops.get(number) == number]
    wanted = [*graph.starts[:5], *graph.stuck_run[-1:], *ends[:20], *loops[:5], *graph.stuck_run]
    listed = [number for number in dict.fromkeys(wanted) if number in shown][:_MOST_IN_KEY]
    for number in sorted(listed):
        text = "  ".join(parts_of(finding, graph, number, 200))
        yield f"{number + 1:>5} {', '.join(shown[number].words()):<7}  {text}"
