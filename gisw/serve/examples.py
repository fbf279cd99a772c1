"""The menu of examples, and the question with which each one opens."""

from __future__ import annotations

from generalized.results.source import Source
from gisw.example_files import bundled_examples
from gisw.serve.documents import SCRATCH, Document, Json

FOLDER = "examples/"  # their names are those that the manual uses

# An example that is not listed here is run, in the language that its extension picks.
_OPENINGS: dict[str, Json] = {
    "allpos.gis": {"kind": "prove", "query": "L = [1, 2 | L], allpos(L)"},
    "colouring.gis": {"kind": "prove", "query": "A = v(X, [B]), B = v(Y, [A]), proper(A)"},
    "digits-add.gis": {"kind": "prove", "query": "A = [3 | A], B = [6 | B], add(A, B, S, C)"},
    "distance.gis": {"kind": "prove", "query": "dist(d, c, D)"},
    "ltl.gis": {"kind": "prove", "query": "W = [1, 1, 0 | W], sat(W, always(until(one, zero)))"},
    "maxelem.gis": {"kind": "prove", "query": "L = [1, 2 | L], max(L, M)"},
    "member.gis": {"kind": "prove", "query": "member(X, [1, 2])", "all": True},
    "often.gis": {"kind": "prove", "query": "L = [1, 2 | L], often(X, [0 | L])", "all": True},
    "files.gl": {"kind": "check"},
    "choice.gis": {"kind": "rules"},
    "control-machine.gis": {"kind": "test"},
    "subtyping.gis": {"kind": "test"},
    "toss.term": {"language": f"{SCRATCH}{FOLDER}choice.gis", "all": True},
    "counter.thr": {"must": True},
    "deadlock.thr": {"must": True},
}


def documents() -> list[Document]:
    """Return the examples as scratch documents. Those in folders need a plug-in, and are left."""
    return [
        Document.scratch(FOLDER + place.name, Source.bundled(path).text)
        for place, path in bundled_examples().items()
        if len(place.parts) == 1
    ]


def menu() -> list[Json]:
    """Return the key of each example that can be opened, with the choices to open it with."""
    return [
        {"key": example.key, **_OPENINGS.get(example.name.removeprefix(FOLDER), {})}
        for example in documents()
        if not example.is_table
    ]
