"""Linking reads a rule file with its imports, and gives them their meaning together.

An import goes by its *path* from the folder of the first file. The path of a bundled library or
language is its name in angle brackets, such as `<list>` or `<imp>`.
"""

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
from semantics.gis.elaborate.calls import CallHoister
from semantics.gis.elaborate.clauses import elaborate_clauses
from semantics.gis.elaborate.smallsteps import add_runs
from semantics.gis.parse.declarations import FileReader, Unresolved
from semantics.gis.parse.extending import start_in_force
from semantics.gis.parse.reader import computes
from semantics.gis.parse.rulefile import LIBRARIES, RuleFile
from semantics.gis.parse.sort_declarations import SortBuilder

MOST_IMPORTS = 100
_LANGUAGES = LIBRARIES.parent.with_name("languages")


def read_rules(source: Source, saved: Mapping[str, str] | None = None) -> RuleFile:
    """Read a rule file and all that it imports.

    `saved` has the imports that a proof carries. With it, the texts are read as they stand, and
    no file is opened.
    """
    return _Linker(source.composed() if saved is None else source, saved).link()


def _bundled(folder: Path) -> dict[str, Path]:
    """Return the rule files in one of our own folders, by their paths as imports."""
    return {f"<{file.stem}>": file for file in folder.glob("*.gis")}


def name_on_disk(name: str) -> str:
    """Return an import's name with its accents apart, if only that is a file's name."""
    decomposed = normalize("NFD", name)
    return decomposed if not os.path.exists(name) and os.path.exists(decomposed) else name


class _Linker:
    def __init__(self, source: Source, saved: Mapping[str, str] | None) -> None:
        self.file = RuleFile(source)
        self._saved = saved
        self._unresolved = Unresolved()
        self._reading: list[str] = []  # the paths of the files under way, each importing the next
        self._readers: list[FileReader] = []

    def link(self) -> RuleFile:
        file, unresolved = self.file, self._unresolved
        self._read(posixpath.basename(file.source.name), file.source)
        if unresolved.sorts or unresolved.judgements or file.metavariables.declared:
            self._declare_sorts()
        file.metavariables.resolve(file.named_sorts, bool(unresolved.sorts or file.grammar_blocks))
        for reader in self._readers:
            reader.read()
        file.metavariables.require_unambiguous(file.places)
        self._drop_hidden_rules()
        add_runs(file)
        clauses = sorted([*file.rules, *file.corules], key=lambda c: self._order(c.conclusion))
        if not (clauses or file.functions or file.properties or unresolved.sorts):
            end = len(file.source.text.rstrip())
            raise file.source.error((end, end), "the file has no rules")
        for clause in clauses:
            file.arities.setdefault(clause.head[0], len(clause.head) - 1)
        self._hoist_calls()
        self._check_judgements()
        return file

    def _order(self, premise: Premise) -> tuple[int, Span]:
        """Put an imported file's premises first, so that a clash is blamed on its importer."""
        return len(self.file.seen_from[self.file.source_at(premise.span)]), premise.span

    def _drop_hidden_rules(self) -> None:
        """Drop a library's rules for each judgement that the user defines as well."""
        file = self.file
        originals = (file.replaced.get(c.name, c) for c in (*file.rules, *file.corules))
        own = {c.head[0] for c in originals if not self._in_library(c)}
        file.rules = [c for c in file.rules if c.head[0] not in own or not self._in_library(c)]

    def _check_judgements(self) -> None:
        """Raise an error at the first judgement that is used wrongly."""
        file, unresolved = self.file, self._unresolved
        judgements: list[Premise] = []
        for clause in (*file.rules, *file.corules):
            judgements += [*clause.judgements, clause.conclusion]
        for stated in file.properties:
            judgements += stated.clause.judgements
        judgements.sort(key=self._order)
        for judgement in (*judgements, *unresolved.mentions):
            file.require_known(file.source_at(judgement.span), judgement)
        for mention in unresolved.mentions:
            if computes(mention.left):
                raise file.error(mention.span, "a declaration cannot compute")
        start = start_in_force(file, unresolved.starts)
        if start and start.left[0] not in file.bigstep:
            raise file.error(start.span, f"`{start.left[0]}` is not declared `bigstep`")

    def _in_library(self, clause: Clause) -> bool:
        return self.file.is_library(clause.conclusion.span)

    def _read(self, path: str, source: Source) -> None:
        """Make the first pass over a file, and over those that it imports."""
        seen_from = self.file.seen_from
        imported: set[Source] = set()

        def follow(name: str, span: Span) -> None:
            other = self._import(name, span)
            imported.update(seen_from[other])
            self.file.metavariables.inherit(source, other)

        self._reading.append(path)
        reader = FileReader(source, self.file, self._unresolved, follow)
        reader.read_early()
        self._readers.append(reader)
        seen_from[source] = [*(other for other in seen_from if other in imported), source]
        self._reading.pop()

    def _import(self, name: str, span: Span) -> Source:
        file, path = self.file, name
        if name[0] != "<":
            path = posixpath.normpath(posixpath.join(posixpath.dirname(self._reading[-1]), name))
            if path.startswith("<"):
                path = "./" + path  # or else it would be taken for a library
        if path in self._reading:
            chain = " imports ".join([*self._reading[self._reading.index(path) :], path])
            raise file.error(span, f"a file cannot import itself: {chain}")
        if path not in file.imports:
            if len(file.imports) == MOST_IMPORTS:
                raise file.error(span, f"at most {MOST_IMPORTS} files may be imported")
            last = [file.source, *file.imports.values()][-1]
            source = replace(self._text(path, span), base=last.base + len(last.text) + 2)
            file.imports[path] = source
            if path in _bundled(LIBRARIES):
                file.libraries.add(source)
            self._read(path, source)
        return file.imports[path]

    def _name(self, path: str) -> str:
        """Return what messages call an import."""
        if path[0] != "<":
            return str(Path(self.file.source.name).parent / path)
        return path if path in _bundled(LIBRARIES) else f"bundled {path[1:-1]}.gis"

    def _text(self, path: str, span: Span) -> Source:
        name = self._name(path)
        if self._saved is not None:
            if path not in self._saved:
                raise self.file.error(span, "the proof does not carry the text of this import")
            return Source.of(name, self._saved[path])
        if path[0] == "<":
            known = _bundled(_LANGUAGES) | _bundled(LIBRARIES)
            if path not in known:
                word = path[1:-1]
                close = suggestion(word, (bundled.stem for bundled in known.values()))
                close = close or f'; a file is imported as in `import "{word}.gis"`'
                raise self.file.error(span, f"there is no library or language `{word}`{close}")
            return Source(name, Source.bundled(known[path]).text)
        try:
            return Source.read(name_on_disk(name)).composed()
        except InputError as error:
            raise self.file.error(span, f"this import fails: {error}") from None

    def _declare_sorts(self) -> None:
        file, unresolved = self.file, self._unresolved
        builder = SortBuilder(file)
        for name, span, is_new, _ in unresolved.sorts:
            if is_new:
                builder.declare(name, span)
        for name, span, _, alternatives in unresolved.sorts:
            builder.add(name, span, alternatives)
        for name, parts, span, _ in unresolved.judgements:
            if name in file.signatures:
                raise file.error(span, f"the judgement `{name}` is declared twice")
            file.signatures[name] = tuple(map(builder.sort, parts))
            file.arities.setdefault(name, len(parts))
            unresolved.mentions.append(
                Premise(JUDGEMENT, term(name, *["_"] * len(parts)), None, span)
            )
        builder.close()

    def _hoist_calls(self) -> None:
        file = self.file
        with_sorts = {file.source_at(sort.span) for sort in self._unresolved.sorts}
        with_sorts |= {file.source_at(declared.span) for declared in self._unresolved.judgements}
        with_sorts |= set(filter(file.metavariables.has_any, file.seen_from))
        hoisters = {
            source.base: CallHoister(file, source, file.places, not with_sorts.isdisjoint(seen))
            for source, seen in file.seen_from.items()
        }

        def hoister_of(clause: Clause) -> CallHoister:
            return hoisters[file.source_at(clause.conclusion.span).base]

        elaborate_clauses(file, hoister_of)
