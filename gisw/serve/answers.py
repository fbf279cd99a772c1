"""The three kinds of answer: a result, the report of a test, and a language's rules.

Each has the lines that explain it, the *views* that the page shows under those, and the files
that can be downloaded. A download is named for what it holds and for its format, as `plot.svg` is.
"""

from __future__ import annotations

import base64
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from generalized.results.budget import DEFAULT_SECONDS, Budget
from generalized.results.why_corule import explained
from gisw import api, books, properties, runtime
from gisw.results import Result
from gisw.serve import marks
from gisw.serve.documents import Json
from gisw.serve.jobs import Job
from reports import formats, page, sequences, text
from reports.outline import Options
from reports.text import Line
from semantics import catalogue
from semantics.gis.parse.rulefile import RuleFile
from semantics.gis.programs.language import FileLanguage

_MOST_NODES = 5000  # on the page, which must keep up with typing; a download has more


class Answer:
    """An answer belongs to the job that it was found for."""

    job: Job
    verdict: str

    def lines(self) -> list[Line]:
        """Return the verdict and its explanation."""
        raise NotImplementedError

    def views(self, keys: Mapping[str, str]) -> Iterator[Json]:
        """Yield the events that fill the page under the explanation."""
        yield from ()

    def downloads(self) -> list[str]:
        raise NotImplementedError

    def file(self, download: str) -> str | bytes:
        raise NotImplementedError


def answer_to(job: Job) -> Answer:
    if job.kind == "test":
        return _Report(job)
    if job.kind == "rules":
        return _Rules(job)
    return _Result(job)


def rule_file_of(job: Job) -> RuleFile | None:
    """Return the rules of a job's language, if it has a rule file."""
    if not catalogue.is_rule_file(job.lang):
        return None
    with runtime.alarm(Budget(DEFAULT_SECONDS)):
        language = catalogue.load(job.lang) if job.program else None  # the run has shelved it
        if isinstance(language, FileLanguage):
            return language.file
        return catalogue.rule_file(job.lang)


def _warning_lines(warnings: list[str]) -> list[Line]:
    return [line for warning in warnings for line in marks.lines_of(warning, "yellow")]


def _picture(name: str, svg: str | bytes) -> Json:
    data = svg.encode() if isinstance(svg, str) else svg
    return {"event": "picture", "name": name, "base64": base64.b64encode(data).decode()}


class _Result(Answer):
    """This is the answer of `derive`, `check` or `prove`."""

    def __init__(self, job: Job) -> None:
        self.job = job
        options = dict(job.options)
        self._why_corule = options.pop("why_corule", False)
        self._result = self._ask(options)
        self._finding = self._result._finding
        self._shown = explained(self._finding) if self._why_corule else self._finding
        self.verdict = self._result.verdict

    def _ask(self, options: dict[str, Any]) -> Result:
        job = self.job
        if not job.program:
            return api.prove(job.lang, job.query, **options)
        if job.kind == "check":
            return api.check(job.program.name, source=job.program.text, **options)
        return api.derive(job.program.name, source=job.program.text, lang=job.lang, **options)

    def lines(self) -> list[Line]:
        summary = text.summary(self._shown, Options())
        warnings = _warning_lines(self._result.warnings)
        return [*summary, *warnings, *sequences.lines(self._shown)]

    def _has_graph(self) -> bool:
        return formats.state_graph(self._shown, Options()) is not None

    def views(self, keys: Mapping[str, str]) -> Iterator[Json]:
        if self._shown.roots():
            yield {
                "event": "proof",
                "html": page.embedded(self._shown, Options(nodes=_MOST_NODES)),
                "rules": self._rule_places(keys),
            }
        if formats.has_plot(self._finding):
            yield _picture("plot", self.file("plot.svg"))
        if self._has_graph():
            yield _picture("graph", self.file("graph.svg"))

    def _rule_places(self, keys: Mapping[str, str]) -> Json:
        """Return where each rule is written, by the name that a row of the proof shows."""
        return {
            rule: {"key": keys.get(place.source.name, place.source.name), "span": place.span}
            for rule, place in self._finding.problem.rule_places().items()
        }

    def downloads(self) -> list[str]:
        listed = ["proof.json", "proof.txt"]
        if self._shown.roots():
            listed += [f"proof.{name}" for name in ("html", "tex", *formats.DRAWINGS)]
        if formats.has_plot(self._finding):
            listed += [f"plot.{name}" for name in formats.PLOTS]
        if self._has_graph():
            listed += [f"graph.{name}" for name in formats.DRAWINGS]
        return listed

    def file(self, download: str) -> str | bytes:
        what = Path(download).stem
        format = formats.format_of(download)
        if what == "plot":
            return formats.plot(self._finding, format)
        # Where there is a state graph, a drawing shows it unless it is asked for the tree.
        is_drawing = format in formats.DRAWINGS
        view = "tree" if what == "proof" and is_drawing and self._has_graph() else None
        return self._result.render(format, view=view, why_corule=self._why_corule)


class _Report(Answer):
    """This is the answer of `test`."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._report = properties.test(job.lang, **job.options)
        self.verdict = self._report.verdict

    def lines(self) -> list[Line]:
        report = properties.report_lines(self._report, Options())
        return [*report, *_warning_lines(self._report.warnings)]

    def downloads(self) -> list[str]:
        return ["report.json", "report.txt"]

    def file(self, download: str) -> str | bytes:
        if download == "report.json":
            return json.dumps(self._report.to_json()) + "\n"
        return f"{self._report}\n"


class _Rules(Answer):
    """This is the answer of `rules`, under that of `lint` if the language has a rule file."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._is_linted = catalogue.is_rule_file(job.lang)
        with runtime.alarm(Budget(DEFAULT_SECONDS)):
            self._warnings = api.lint(job.lang) if self._is_linted else []
            self._book = books.book_of(job.lang, **job.options)
        self.verdict = "warnings" if self._warnings else "clean"

    def lines(self) -> list[Line]:
        count = len(self._warnings)
        if not self._is_linted:
            return [[("bold", "The rules")], [("dim", f"of {self.job.lang}, which are in Python")]]
        if not count:
            return [[("bold green", "clean")], [("dim", f"lint finds no slip in {self.job.lang}")]]
        said = "1 warning" if count == 1 else f"{count} warnings"
        return [[("bold yellow", said)], *_warning_lines(self._warnings)]

    def views(self, keys: Mapping[str, str]) -> Iterator[Json]:
        yield {"event": "book", "html": books.render(self._book, "html")}

    def downloads(self) -> list[str]:
        return ["rules.html", "rules.tex", "rules.txt"]

    def file(self, download: str) -> str | bytes:
        return books.render(self._book, formats.format_of(download))
