"""Where the rules of a file are written, by the names that a derivation shows."""

from __future__ import annotations

from collections.abc import Collection

from generalized.kernel.clauses import Clause
from generalized.results.display import RulePlace
from generalized.results.source import Source
from semantics.gis.parse.dots import is_helper
from semantics.gis.parse.rulefile import RuleFile
from semantics.gis.print.helpers import HelperLabels


def places_of(
    file: RuleFile, helpers: HelperLabels, names: Collection[str]
) -> dict[str, RulePlace]:
    """Return the places of the file's rules and corules with these names, and of their helpers."""
    places = {
        clause.name: _place(file, clause)
        for clause in (*file.rules, *file.corules)
        if clause.name in names and not is_helper(clause.head[0])
    }
    for helper, owner in helpers.owners.items():
        if owner in places:
            places[helpers.rule_name(helper)] = places[owner]
    return places


def _place(file: RuleFile, clause: Clause) -> RulePlace:
    """Return a rule's place. One that `smallstep` or `coinductive` makes is in that declaration."""
    start, end = span = file.rule_spans.get(clause.name, clause.conclusion.span)
    home = file.source_at(span)
    return RulePlace(Source(home.name, home.text), (start - home.base, end - home.base))
