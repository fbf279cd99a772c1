"""A rule file with its imports, read and given their meaning together."""

from __future__ import annotations

import os
import posixpath
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from unicodedata import normalize

from generalized.kernel.clauses import JUDGEMENT, Clause, Premise, Span
from generalized.kernel.errors import InputError
from generalized.kernel.terms import term
from generalized.results.source import Source, suggestion
from semantics.gis.elaborate.calls import Computing
from semantics.gis.parse.declarations import FileReader, Unresolved
from semantics.gis.parse.reader import computes
from semantics.gis.parse.rulefile import LIBRARIES, RuleFile
from semantics.gis.parse.sort_declarations import Sorting

MOST_IMPORTS = 100


def read_rules(source: Source, saved: Mapping[str, str] | None = None) -> RuleFile:
    """With `saved`, the texts are a proof's: they are read as they stand, and no file is opened."""
    return _Linker(source.composed() if saved is None else source, saved).link()


class _Linker:
    def __init__(self, source: Source, saved: Mapping[str, str] | None) -> None:
        self.file, self._saved, self._rest = RuleFile(source), saved, Unresolved()
        self._reading: list[str] = []
        self._readers: list[FileReader] = []
        self._sorted: dict[str, bool] = {}  # whether a file or one that it imports has sorts

    def link(self) -> RuleFile:
        file, rest = self.file, self._rest
        self._read(posixpath.basename(file.source.name), file.source)
        if rest.sorts or rest.judgements:
            self._declare_sorts()
        for reader in self._readers:
            reader.read()
        own = {c.head[0] for c in (*file.rules, *file.corules) if not self._in_library(c)}
        file.rules = [c for c in file.rules if c.head[0] not in own or not self._in_library(c)]
        clauses = sorted([*file.rules, *file.corules], key=lambda clause: clause.conclusion.span)
        if not (clauses or file.functions or file.properties or rest.sorts):
            end = len(file.source.text.rstrip())
            raise file.source.error((end, end), "the file has no rules")
        for clause in clauses:
            file.arities.setdefault(clause.head[0], len(clause.head) - 1)
        self._compute()
        judgements = [
            p for c in (*file.rules, *file.corules) for p in (*c.judgements, c.conclusion)
        ]
        judgements += (p for own in file.properties for p in own.clause.judgements)
        for judgement in (*sorted(judgements, key=lambda p: p.span), *rest.mentions):
            file.require_known(file.source_at(judgement.span), judgement)
        for mention in filter(lambda p: computes(p.left), rest.mentions):
            raise file.error(mention.span, "a declaration cannot compute")
        if rest.start and rest.start.left[0] not in file.bigstep:
            raise file.error(rest.start.span, f"`{rest.start.left[0]}` is not declared `bigstep`")
        return file

    def _in_library(self, clause: Clause) -> bool:
        return self.file.is_library(clause.conclusion.span)

    def _read(self, path: str, source: Source) -> None:
        def follow(name: str, span: Span) -> None:
            other = self._import(name, span)
            self._sorted[source.name] |= self._sorted[other.name]

        rest = self._rest
        self._reading.append(path)
        self._sorted[source.name], before = False, len(rest.sorts) + len(rest.judgements)
        reader = FileReader(source, self.file, rest, follow)
        reader.read_early()
        self._readers.append(reader)
        self._sorted[source.name] |= len(rest.sorts) + len(rest.judgements) > before
        self._reading.pop()

    def _import(self, name: str, span: Span) -> Source:
        file, path = self.file, name
        if name[0] != "<":
            path = posixpath.normpath(posixpath.join(posixpath.dirname(self._reading[-1]), name))
            path = "./" * (path[0] == "<") + path
        if path in self._reading:
            chain = " imports ".join([*self._reading[self._reading.index(path) :], path])
            raise file.error(span, f"a file cannot import itself: {chain}")
        if path not in file.imports:
            if len(file.imports) == MOST_IMPORTS:
                raise file.error(span, f"at most {MOST_IMPORTS} files may be imported")
            last = [file.source, *file.imports.values()][-1]
            source = replace(self._text(path, span), base=last.base + len(last.text) + 2)
            file.imports[path] = source
            self._read(path, source)
        return file.imports[path]

    def _text(self, path: str, span: Span) -> Source:
        name = path if path[0] == "<" else str(Path(self.file.source.name).parent / path)
        if self._saved is not None:
            if path not in self._saved:
                raise self.file.error(span, "the proof does not carry the text of this import")
            return Source.of(name, self._saved[path])
        if path[0] == "<":
            known = {library.stem: library for library in LIBRARIES.glob("*.gis")}
            if (word := path[1:-1]) not in known:
                close = (
                    suggestion(word, known) or f'; a file is imported as in `import "{word}.gis"`'
                )
                raise self.file.error(span, f"there is no library `{word}`{close}")
            return Source(name, Source.read(known[word]).text)
        if not os.path.exists(name) and os.path.exists(apart := normalize("NFD", name)):
            name = apart  # the import was composed, but the file's name was not
        try:
            return Source.read(name).composed()
        except InputError as error:
            raise self.file.error(span, f"this import fails: {error}") from None

    def _declare_sorts(self) -> None:
        file, rest, sorting = self.file, self._rest, Sorting(self.file)
        for name, span, is_new, _ in rest.sorts:
            if is_new:
                sorting.declare(name, span)
        for name, span, _, alternatives in rest.sorts:
            sorting.add(name, span, alternatives)
        for name, parts, span in rest.judgements:
            if name in file.signatures:
                raise file.error(span, f"the judgement `{name}` is declared twice")
            file.signatures[name] = tuple(map(sorting.sort, parts))
            file.arities.setdefault(name, len(parts))
            rest.mentions.append(Premise(JUDGEMENT, term(name, *["_"] * len(parts)), None, span))
        sorting.close()

    def _compute(self) -> None:
        file = self.file
        sources = file.source, *file.imports.values()
        each = {s.base: Computing(file, s, file.places, self._sorted[s.name]) for s in sources}

        def at(clause: Clause) -> Computing:
            return each[file.source_at(clause.conclusion.span).base]

        file.rules = [at(clause).rule(clause) for clause in file.rules]
        file.corules = [at(clause).rule(clause) for clause in file.corules]
        file.properties = [replace(p, clause=at(p.clause).rule(p.clause)) for p in file.properties]
        for equations in file.functions.values():
            equations[:] = [at(e.clause).equation(e.clause) for e in equations]
