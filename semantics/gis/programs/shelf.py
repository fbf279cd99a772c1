"""Loaded languages by their texts, since loading one takes far longer than a small run."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from generalized.kernel.errors import InputError
from generalized.kernel.terms import CACHES
from generalized.results.source import Source
from semantics.gis.lint.loading import load_rules
from semantics.gis.programs.language import FileLanguage

_MOST = 16
_USES = 500  # a language remembers terms that it has met, so it is not kept for ever

_SHELF: dict[tuple[str, str], tuple[FileLanguage, Iterator[int]]] = {}
CACHES.append(_SHELF)


def language(source: Source) -> FileLanguage:
    """For one program."""
    key = source.name, source.text
    kept = _SHELF.pop(key, None)
    if kept and kept[0].file.compound_binders:  # that warning is about an earlier program
        kept = None
    if not (kept and next(kept[1], None) and _has_its_imports(kept[0])):
        kept = FileLanguage(load_rules(source)), iter(range(1, _USES))
    _SHELF[key] = kept
    if len(_SHELF) > _MOST:
        del _SHELF[next(iter(_SHELF))]
    return kept[0].renewed()


def _has_its_imports(kept: FileLanguage) -> bool:
    own = (source for path, source in kept.file.imports.items() if path[0] != "<")
    with suppress(InputError):
        return all(Source.read(source.name).composed().text == source.text for source in own)
    return False
