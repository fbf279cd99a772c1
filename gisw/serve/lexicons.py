"""What the page's editors need to know of a language to colour its text.

A *lexicon* has the keywords, and the signs that start and end comments. It has no pattern of the
user's, since a slow one would hang the page, where nothing could stop it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from lark import Lark

from gisw.serve.documents import Json
from semantics.gis.parse.declarations import DECLARATIONS
from semantics.parsing import literals

_LINE_COMMENTS = ("--", "//", "#", "%", ";")
_BLOCK_COMMENTS = (("(*", "*)"), ("/*", "*/"), ("{-", "-}"))
_IN_RULES = ("rule", "corule", "replace", "fresh", "emit", "is", "not", "where", "mod", "mu")


def _lexicon(
    keywords: Iterable[str], line: Iterable[str], block: Iterable[tuple[str, str]] = ()
) -> Json:
    return {"keywords": sorted(keywords), "lineComments": list(line), "blockComments": list(block)}


def of_parser(parser: Lark) -> Json:
    """Return the lexicon of a grammar, which is tried on the usual ways to write a comment."""
    ignored = [parser.get_terminal(name).pattern.to_regexp() for name in parser.ignore_tokens]

    def is_ignored(comment: str) -> bool:
        matches = (re.match(pattern, f"{comment}\n") for pattern in ignored)
        return any(found and found.end() >= len(comment) for found in matches)

    texts = {text for terminal in parser.terminals for text in literals(terminal.pattern)}
    return _lexicon(
        filter(str.isidentifier, texts),
        (start for start in _LINE_COMMENTS if is_ignored(f"{start} a b")),
        ((start, end) for start, end in _BLOCK_COMMENTS if is_ignored(f"{start} a b {end}")),
    )


def fixed() -> Json:
    """Return the lexicons of gisw's own kinds of file, by their extensions."""
    from semantics.graded.syntax.literals import gl_parser

    return {
        ".gl": of_parser(gl_parser()),
        ".gis": _lexicon([*DECLARATIONS, *_IN_RULES], ["--"]),
        ".toml": _lexicon([], ["#"]),
    }
