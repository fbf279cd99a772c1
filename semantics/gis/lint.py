"""What looks like a slip in a rule file, though it has a meaning."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from generalized.kernel.clauses import Clause
from generalized.kernel.errors import InputError
from generalized.kernel.terms import NIL, Term, is_variable
from generalized.kernel.unification import variables
from generalized.logic.inhabiting import meet
from generalized.source import suggestion
from semantics.gis.linting.constructors import Constructors, Finding, is_near
from semantics.gis.linting.sortcheck import misspelt_sort
from semantics.gis.linting.terminals import hidden_terminals
from semantics.gis.loading import sorted_file
from semantics.gis.reading.rulefile import RuleFile, place_of
from semantics.gis.reading.sorting import WORD
from semantics.gis.running.compiler import Mode
from semantics.gis.running.relations import Relations
from semantics.gis.running.system import FileSystem


def inspect(file: RuleFile) -> list[str]:
    """The warnings. What would keep `derive` or `prove` from using the file raises an error."""
    runs = file.bigstep and not any(c.head[0] in file.bigstep for c in file.corules)
    if not runs:
        Relations(file)
    with explained(file):
        modes = FileSystem(file).modes.values() if runs else ()
    return warnings(file, modes)


@contextmanager
def explained(file: RuleFile) -> Iterator[None]:
    """An error in compiling a rule may follow from a slip in another, so it brings the warnings."""
    try:
        yield
    except InputError as error:
        found: list[str] = []
        with suppress(InputError):
            found = warnings(file)
        raise InputError("\n".join([str(error), *found[:5]])) from None


def query_warnings(file: RuleFile) -> list[str]:
    """A query can use rules that could not be run, and needs no grammar."""
    for attempt in (inspect, warnings):
        with suppress(InputError):
            return attempt(file)
    return []


def warnings(file: RuleFile, modes: Iterable[Mode] = ()) -> list[str]:
    constructors = Constructors(file, modes)
    slips = list(constructors.slips())
    dead = constructors.dead_premises()
    found = [
        *slips,
        *(f for f in dead if not any(f[0][0] <= span[0] < f[0][1] for span, _ in slips)),
        *constructors.missing_rules(),
        *constructors.idle_binders(),
        *(finding for clause in file.clauses() for finding in _unused(file, file.written[clause])),
        *_groundless(file),
        *_stray_slots(file),
        *hidden_terminals(file),
        *(_misspelt_sorts(file, constructors) if file.named_sorts else ()),
        *(_only_empty(file) if file.named_sorts else ()),
    ]
    return [file.source_at(span).warning(span, text) for span, text in sorted(set(found))]


def _unused(file: RuleFile, clause: Clause) -> Iterator[Finding]:
    """A variable that is only in the conclusion is how papers write."""
    premises = clause.conclusion, *clause.premises
    todo, counts = [t for p in premises for t in (p.left, p.right)], Counter[Term]()
    while todo:
        if is_variable(t := todo.pop()):
            counts[t] += 1
        elif type(t) is Term and t.open:
            todo += t[1:]
    for premise in clause.premises:
        for x in premise.variables():
            if counts[x] == 1 and not x[1].startswith("_"):
                advice = suggestion(x[1], (y[1] for y in counts if y is not x and counts[y] == 1))
                said = f"nothing uses `{x[1]}`{advice or f'; write `_{x[1]}` if that is meant'}"
                yield place_of(file.places, x, premise.span), said


def _misspelt_sorts(file: RuleFile, constructors: Constructors) -> Iterator[Finding]:
    """A constant that no rule mentions, and that is all that an argument may be."""
    rows = (row for rows in file.constructors.forms.values() for row in rows)
    alone = {sort.name for row in rows for sort in row}
    for word in (c for c in file.constructors.constants if type(c) is str):
        meant = misspelt_sort(file, word) if (word, 0) not in constructors.uses else None
        if meant and (word in alone or is_near(word, meant)):
            said = f"`{word}` is no sort, so it is a constant; did you mean `{meant}`?"
            yield file.places[WORD, word][0], said


def _groundless(file: RuleFile) -> Iterator[Finding]:
    """Without corules, a judgement that is not big-step needs a rule at which it can end."""
    ending, before = set(file.bigstep), -1
    while len(ending) > before:
        before = len(ending)
        ending |= {c.head[0] for c in file.rules if all(p.left[0] in ending for p in c.judgements)}
    for clause in file.rules if file.bigstep and not file.corules else ():
        if (name := clause.head[0]) not in ending and any(
            p.left[0] == name for p in clause.judgements
        ):
            ending.add(name)
            yield clause.conclusion.span, f"no finite proof concludes `{name}`; is a rule missing?"


def _stray_slots(file: RuleFile) -> Iterator[Finding]:
    for notation in (n for own in file.notations.values() for n in own):
        text = " ".join(piece for piece in notation.pieces if type(piece) is str)
        unshown = [x[1] for x in variables(notation.pattern) if x not in notation.pieces]
        stray = re.search(r"\b[A-Z][0-9']*(?!\w)", text)
        if stray and any(name[0] != "_" for name in unshown):
            said = f"the notation shows `{stray[0]}` as text, and leaves out `{unshown[0]}`"
            yield notation.span, said


def _only_empty(file: RuleFile) -> Iterator[Finding]:
    """Any two sorts of maps, or of lists, have a term in common."""
    checked = sorted_file(file)
    inhabitants = checked.inhabitants
    for check in checked.checks.values():
        for x, due in check.due.items():
            among = meet(due)
            if len(due) < 2 or inhabitants.bases(among) or inhabitants.live_rows(among):
                continue
            if inhabitants.constants(among) in ([], [NIL]) and all(sort.forms for sort in due):
                names = " and ".join(f"`{sort.name}`" for sort in due)
                yield (
                    [*due.values()][-1],
                    f"`{x[1]}` has the sorts {names}, so it can only be empty",
                )
