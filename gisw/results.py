"""What the API returns."""

from __future__ import annotations

import copy
import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from generalized.kernel.errors import InputError
from generalized.results.findings import Finding
from generalized.results.why_corule import explained
from gisw import files, inputs
from gisw.runtime import working
from reports import formats, text
from reports.outline import Options
from reports.panels import Choice
from semantics.statements import UnreadProblem

if TYPE_CHECKING:
    import networkx

    from gisw.saved.pickling import Pickled

DATA_FORMATS = ("json", "csv")  # these always hold the real proof and its run


def _listed(keyword: str, given: str | Iterable[str] | None) -> list[str]:
    """Return the argument of a keyword that takes one string or several, as a list."""
    if given is None:
        return []
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(item, str) for item in listed):
        raise InputError(f"`{keyword}` must be a string or a list of strings")
    return listed


class Result:
    """A result is a verdict. A positive one has a proof that has passed the checker."""

    _inputs: Iterable[str] = ()  # the files that were read for it, which it never overwrites

    def __init__(self, finding: Finding, read: Iterable[object] = ()) -> None:
        self._held: Finding | Pickled = finding
        problem = finding.problem
        self._inputs = inputs.located([problem.source.name, *problem.files(), *read])

    @property
    def _finding(self) -> Finding:
        # On first use, since an error while a pool unpickles a result would hang the pool.
        if not isinstance(self._held, Finding):
            from gisw.saved.pickling import unpickled

            with working():
                if not isinstance(self._held, Finding):
                    self._held = unpickled(self._held)
        return self._held

    def __getstate__(self) -> dict[str, Any]:
        from gisw.saved.pickling import pickled

        with working():
            held = pickled(self._held) if isinstance(self._held, Finding) else self._held
        return {**vars(self), "_held": held}

    @property
    def verdict(self) -> str:
        return self._finding.verdict

    @property
    def value(self) -> str | None:
        """The value is what the program converges to, in its language's syntax."""
        return self._claim("value")

    @property
    def output(self) -> dict[str, list[str] | None] | None:
        """The output of rules that `emit` is a `prefix`, and a `period` or None if unknown."""
        return copy.deepcopy(self._claim("output"))

    @property
    def reason(self) -> str | None:
        """The reason why a graded program is stuck is `type-error`, `exhausted` or `wasted`."""
        return self._finding.reason

    @property
    def outcomes(self) -> list[dict[str, str]]:
        """Each outcome that was found has its `verdict`, and its `value` if there is one."""
        with working():
            return [dict(outcome) for outcome in self._finding.conclusions]

    @property
    def answers(self) -> list[dict[str, str]]:
        """Each answer that was found for a query maps the named variables to their terms."""
        return [dict(answer) for answer in self._claim("answers") or ()]

    @property
    def types(self) -> dict[str, str]:
        """A well-typed file has a type for each definition and resource, and for `main`."""
        return dict(self._claim("types") or {})

    @property
    def complete(self) -> bool:
        """A result is complete if nothing more can be found. A saved one needs a table for it."""
        finding = self._finding
        is_shown = finding.closed or (finding.must and finding.runs)
        return finding.complete and (not finding.saved or bool(is_shown))

    @property
    def may_get_stuck(self) -> bool | None:
        """Tell whether some run gets stuck, if `all` or `must` has found that out, or give None."""
        return self._finding.may_get_stuck

    @property
    def unchecked(self) -> list[str]:
        """These are the keys of `to_json()` whose claims rest on the search alone."""
        with working():
            return self._finding.unchecked()

    @property
    def notes(self) -> list[str]:
        """The notes say why the verdict is negative or unknown, and what limits a positive one."""
        return [note.text for note in self._finding.notes]

    @property
    def warnings(self) -> list[str]:
        """A warning points at a likely slip in the rules, after `file:line:column: warning:`."""
        with working():
            return self._finding.warnings()

    @property
    def series(self) -> dict[str, list[str]]:
        """The series is what is left of each resource along the run, or each variable's value."""
        with working():
            found = self._finding.series
        if not found:
            return {}
        return {curve.name: curve.texts[: found.listed] for curve in found.main_curves}

    def _require_writable(self, path: str | Path) -> None:
        """Refuse a destination that is, or may be, an input of this result."""
        files.require_writable(path, self._inputs)
        if isinstance(self._finding.problem, UnreadProblem) and inputs.may_be_imported(path):
            raise InputError(
                f"{path}: the budget ran out before all inputs were read, and this may be one, "
                "so it is not overwritten"
            )

    def _claim(self, key: str) -> Any:
        with working():
            return self._finding.claims().get(key)

    def to_json(self) -> dict[str, Any]:
        """Return the object that `--format json` prints and `verify` reads."""
        from reports.document import document

        with working():
            return json.loads(json.dumps(document(self._finding)))  # with lists for tuples

    def render(
        self,
        format: str = "text",
        *,
        nodes: int | None = None,
        full: bool = False,
        fragment: bool = False,
        view: str | None = None,
        why_corule: bool = False,
    ) -> str | bytes:
        """Return the result in a format of `--format`. Each keyword is the flag of its name."""
        if format not in formats.FORMATS:
            raise InputError(
                f"there is no format `{format}`; there are {', '.join(formats.FORMATS)}"
            )
        with working():
            finding = self._finding
            if why_corule and format not in DATA_FORMATS:
                finding = explained(finding)
            return formats.render(finding, format, Options(nodes, full, fragment, view))

    def save(
        self,
        path: str | Path,
        *,
        nodes: int | None = None,
        full: bool = False,
        fragment: bool = False,
        view: str | None = None,
        why_corule: bool = False,
    ) -> None:
        """Write the result in the format that the extension names."""
        self._require_writable(path)
        name = formats.format_of(path)
        content = self.render(
            name, nodes=nodes, full=full, fragment=fragment, view=view, why_corule=why_corule
        )
        files.write(path, content)

    def plot(
        self,
        path: str | Path,
        *,
        panels: str | Iterable[str] | None = None,
        names: str | Iterable[str] | None = None,
    ) -> None:
        """Plot the run in a .png, .svg or .pdf file, or write one panel's data in a .csv file.

        `panels` chooses among `series`, `holders` and `timeline`, and `names` among the resources
        or variables that they show.
        """
        name = formats.format_of(path, formats.PLOTS)
        choice = Choice(_listed("panels", panels), _listed("names", names))
        self._require_writable(path)
        with working():
            files.write(path, formats.plot(self._finding, name, choice))

    def to_networkx(self) -> networkx.MultiDiGraph:
        """Return the derivation, with node 0 as its root.

        A node has `judgement`, `rule`, `kind` and `remark`. An edge's `kind` is `premise`, `back`
        from a bud to its companion, or `finite` from a bud to the companion's finite proof.
        """
        from reports.graph import to_networkx

        with working():
            return to_networkx(self._finding)

    def _repr_html_(self) -> str:
        from reports.notebook import cell

        with working():
            return cell(self._finding)

    def __str__(self) -> str:
        return str(self.render()).rstrip("\n")

    def __repr__(self) -> str:
        with working():
            return f"<gisw.Result: {text.headline(self._finding, 200)}>"
