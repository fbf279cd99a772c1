"""Users' own algebras: tables in TOML, and Python classes that are installed."""

from __future__ import annotations

import re
from collections.abc import Collection
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from algebras.base import Algebra, AlgebraError
from algebras.custom import Custom
from algebras.finite import Finite, order_of
from algebras.laws import broken_law
from generalized.kernel.errors import InputError
from generalized.results.source import Source, suggestion

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

# Where this is set, it has the only plug-ins whose code may be run.
PERMITTED: ContextVar[Collection[str] | None] = ContextVar("permitted", default=None)

_KEYS = ("elements", "zero", "one", "order", "add", "mul")
_TYPOGRAPHY = str.maketrans({"\xa0": " ", "\u202f": " "})


def installed() -> dict[str, EntryPoint]:
    """Return the plug-ins by name."""
    from importlib.metadata import entry_points  # here, since it is slow to import

    return {point.name: point for point in entry_points(group="gisw.algebras")}


@dataclass
class Tables:
    """This finds users' algebras. A saved proof carries `texts`, and no file is read for it."""

    texts: dict[str, str] = field(default_factory=dict)
    paths: list[str] = field(default_factory=list)
    sealed: bool = False  # whether `texts` are all the tables that there are
    lawful: bool = True  # whether a broken law is refused

    def _refuse(self, algebra: Algebra, broken: str | None) -> None:
        if broken:
            raise AlgebraError(f"{algebra.name} is not a grade algebra: {broken}")

    def table(self, name: str, beside: str) -> Algebra:
        path = name if self.sealed else str(Path(beside).parent / name)
        if name not in self.texts:
            if self.sealed:
                raise AlgebraError(f"the proof does not carry the table {name}")
            try:
                self.texts[name] = Source.read(path).text
                self.paths.append(path)
            except InputError as error:
                raise AlgebraError(str(error)) from None
        algebra = _Table(Source.of(path, self.texts[name])).algebra(f'table("{name}")')
        if self.lawful:
            self._refuse(algebra, broken_law(algebra))
        return algebra

    def plug_in(self, name: str) -> Algebra | None:
        point = installed().get(name)
        if not point:
            return None
        permitted = PERMITTED.get()
        if permitted is not None and name not in permitted:
            raise AlgebraError(
                f"`{name}` is a Python plug-in, which is run only if the command line names it, "
                f"as in `--algebra {name}`"
            )
        try:
            algebra = Custom(name, point.load()())
            broken = broken_law(algebra)  # any fault in its code should show here
        except Exception as error:
            raise AlgebraError(f"the plug-in `{name}` cannot be used: {error!r}") from error
        if self.lawful:
            self._refuse(algebra, broken)
        return algebra


def _not_toml(source: Source, error: Exception) -> InputError:
    """Return the TOML parser's complaint, at the place that its text names."""
    place = re.search(r" \(at line (\d+), column (\d+)\)", str(error))
    if place:
        line, column = map(int, place.groups())
        earlier_lines = source.text.split("\n")[: line - 1]
        at = sum(len(text) + 1 for text in earlier_lines) + column - 1
    else:
        at = len(source.text.rstrip())
    complaint, _, _ = str(error).partition(" (at ")
    return source.error((at, at + 1), f"this is not TOML: {complaint[:100]}")


class _Table:
    """This reads the TOML file of a finite algebra."""

    def __init__(self, source: Source) -> None:
        import tomllib

        self.source = source
        try:
            self.data = tomllib.loads(source.text.translate(_TYPOGRAPHY))
        except (ValueError, RecursionError) as error:
            raise _not_toml(source, error) from None
        for key in self.data:
            if key not in _KEYS:
                raise self._error(key, f"there is no key `{key}`{suggestion(key, _KEYS)}")
        for key in _KEYS:
            if key not in self.data:
                raise self._error(key, f"`{key}` is missing; a table has {', '.join(_KEYS)}")
        self.names: list[str] = []
        names = self._row("elements", self.data["elements"])
        for name in names:
            if not re.fullmatch("[a-z_][A-Za-z0-9_']*|0|[1-9][0-9]*", name) or name in self.names:
                raise self._error(
                    "elements",
                    "an element stands once, and is a number or a lower-case name",
                    name,
                )
            self.names.append(name)

    def _error(self, key: str, message: str, item: str = "") -> InputError:
        """Return an error at the key, or at the first mention of `item` after it."""
        text = self.source.text
        found = re.search(rf"^\W*?({re.escape(key)})\W*?[=\]]", text, re.MULTILINE)
        start, end = found.span(1) if found else (0, 0)
        if item:
            mention = re.compile(rf"(?<!\w){re.escape(item)}(?!\w)").search(text, end)
            if mention:
                start, end = mention.span()
        return self.source.error((start, end), message)

    def _row(self, key: str, row: object, length: int | None = None) -> list[str]:
        """Return the names in a list of elements, which must have this length if one is given."""
        if type(row) is not list or not row or length not in (None, len(row)):
            raise self._error(key, f"`{key}` needs a row of {length or 'some'} elements here")
        names = []
        for item in row:
            name = "inf" if item in ("∞", "ω", "omega") else str(item)
            if type(item) not in (str, int) or (self.names and name not in self.names):
                raise self._error(
                    key, f"`{name[:40]}` is not an element{suggestion(name, self.names)}", name[:40]
                )
            names.append(name)
        return names

    def _rows(self, key: str, length: int | None) -> list[list[str]]:
        rows = self.data[key]
        if type(rows) is not list or length not in (None, len(rows)):
            wanted = f"{length} rows" if length else "a list of chains"
            raise self._error(key, f"`{key}` needs {wanted}")
        return [self._row(key, row, length) for row in rows]

    def algebra(self, title: str) -> Finite:
        names = self.names
        [zero] = self._row("zero", [self.data["zero"]])
        [one] = self._row("one", [self.data["one"]])
        for key, own, digit in [("zero", zero, "0"), ("one", one, "1")]:
            if digit in names and own != digit:
                raise self._error(key, f"`{digit}` always means the algebra's {key}")
        try:
            order = order_of(names, self._rows("order", None))
        except AlgebraError as error:
            raise self._error("order", str(error)) from None
        add = self._rows("add", len(names))
        mul = self._rows("mul", len(names))
        at = names.index
        return Finite(
            title,
            names,
            zero,
            one,
            lambda r, s: add[at(r)][at(s)],
            lambda r, s: mul[at(r)][at(s)],
            order,
        )
