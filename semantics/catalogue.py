"""Finding a language: bundled, a rule file, a Python file that the user names, or installed."""

from __future__ import annotations

import inspect
import os
import sys
from collections.abc import Mapping
from functools import lru_cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from generalized.kernel.errors import InputError
from generalized.results.source import Source, suggestion
from semantics.programs import Plugged
from semantics.python import Language, PythonLanguage, blame

if TYPE_CHECKING:
    from semantics.gis.parse.rulefile import RuleFile

LANGUAGES = Path(__file__).with_name("languages")  # the bundled rule files
# The digests of the released rule files that have since been rewritten, with their libraries.
_EARLIER_EDITIONS = {
    "f9ff55b1874f46bfece0d7e4101bf9d5e5a62d282c180da45c4bcfcdba845586": "fj",
    "0ce70abe7e0e640927ae4d16806181e703595ba2cfefbb0e4826af8cd318dcb7": "lazy",
    "d37200bda52efddd48662c1931812e40420f0ed38463b6d82729fc54503389b5": "ml",
}
_GROUP = "gisw.languages"  # of the entry points of plug-ins
GRADED = "graded"
# Each with its extension. No plug-in takes the place of a reserved language.
RESERVED = {GRADED: ".gl", "imp": ".imp", "lambda": ".lam"}
BUNDLED = {
    **RESERVED,
    "lazy": ".lazy",
    "ml": ".ml",
    "fj": ".fj",
    "systemf": ".sysf",
    "control": ".ctl",
    "threads": ".thr",
}

Lang = str | Path | type[Language]  # how a user names a language


def installed() -> dict[str, Any]:
    """Return the entry points of the installed plug-ins, by their names.

    Looking takes longer than a small run, so it is done again only when a folder has changed.
    """
    folders = [os.path.abspath(folder) for folder in sys.path]
    return _entry_points(*((f, os.stat(f).st_mtime_ns) for f in folders if os.path.exists(f)))


@lru_cache(1)
def _entry_points(*folders: tuple[str, int]) -> dict[str, Any]:
    finders = [finder for finder in sys.meta_path if hasattr(finder, "find_distributions")]
    if finders == [PathFinder] and not any(_may_have_plugins(folder) for folder, _ in folders):
        return {}
    from importlib.metadata import entry_points  # here, since it is slow to import

    return {point.name: point for point in entry_points(group=_GROUP)}


def _may_have_plugins(folder: str) -> bool:
    """Tell whether a package there mentions our entry points. If in doubt, say that one may."""
    try:
        for name in os.listdir(folder):
            if name.lower().endswith((".dist-info", "egg-info")):
                points = Path(folder, name, "entry_points.txt")
                if points.exists() and _GROUP.encode() in points.read_bytes():
                    return True
    except OSError:  # it may be an archive
        return True
    return False


def is_bundled(name: str) -> bool:
    """Tell whether the name means a bundled language, and no plug-in has taken it."""
    return name in RESERVED or (name in BUNDLED and name not in installed())


def bundled_with(rules: str, imports: Mapping[str, str]) -> str | None:
    """Return the bundled language whose rule file and libraries have exactly these texts."""
    from semantics.gis.parse.rulefile import LIBRARIES

    libraries = {f"<{path.stem}>": Source.bundled(path).text for path in LIBRARIES.glob("*.gis")}
    if imports.items() <= libraries.items():
        for path in LANGUAGES.glob("*.gis"):
            if Source.bundled(path).text == rules:
                return path.stem
    return None


def bundled_earlier_with(rules: str, imports: Mapping[str, str]) -> str | None:
    """Return the language that an earlier release bundled with exactly these texts."""
    import hashlib
    import json

    texts = json.dumps([rules, sorted(imports.items())])
    return _EARLIER_EDITIONS.get(hashlib.sha256(texts.encode()).hexdigest())


def name_for(file: str) -> str:
    """Return the language that a program's extension picks."""
    extension = Path(file).suffix.lower()
    bundled = next((name for name, known in BUNDLED.items() if known == extension), None)
    if bundled in RESERVED:
        return bundled
    for name in installed():
        try:
            if name not in RESERVED and extension in load_installed(name).language.extensions:
                return name
        except InputError:
            continue  # another plug-in's fault is no reason to refuse this program
    if bundled:
        return bundled
    known = ", ".join(BUNDLED.values())
    raise InputError(
        f"{file}:1:1: its extension is none of {known}, so name its language with --lang"
    )


def rule_source(lang: str | Path) -> Source:
    """Return the text of a bundled language's rules, or of the file at a path."""
    if is_bundled(str(lang)):
        return Source(f"{lang}.gis", Source.bundled(LANGUAGES / f"{lang}.gis").text)
    return Source.read(lang)


def is_rule_file(lang: Lang) -> bool:
    if isinstance(lang, type):
        return False
    return (str(lang) != GRADED and is_bundled(str(lang))) or Path(lang).suffix.lower() == ".gis"


def rule_file(lang: str | Path) -> RuleFile:
    from semantics.gis.lint.loading import load_rules

    return load_rules(rule_source(lang))


def from_rules(file: RuleFile) -> Plugged:
    from semantics.gis.programs.language import FileLanguage

    return FileLanguage(file)


def shelved(source: Source) -> Plugged:
    """Return the language of a rule file, which other runs of the same texts may share."""
    from semantics.gis.programs.shelf import language

    path = LANGUAGES / os.path.basename(source.name)
    is_ours = path.stem in BUNDLED and path.exists() and Source.bundled(path).text == source.text
    return language(source, is_clean=is_ours)


def load(lang: Lang) -> Plugged:
    """Load a language from its rule file, or as a plug-in."""
    if is_rule_file(lang):
        return shelved(rule_source(str(lang)))
    return load_plugin(lang)


def load_plugin(lang: Lang) -> PythonLanguage:
    """Load a plug-in from its class, its file, or the name under which it is installed."""
    if isinstance(lang, type):
        return _python(lang, lang.name or lang.__name__)
    if Path(lang).suffix.lower() == ".py":
        kind = _language_in(_run_file(str(lang)), str(lang))
        return PythonLanguage(kind, kind.name or Path(lang).stem, str(lang))
    return load_installed(str(lang))


def load_installed(name: str) -> PythonLanguage:
    points = installed()
    if name not in points:
        close = suggestion(name, [*BUNDLED, *points]) or "; `gisw languages` lists them"
        raise InputError(f"there is no language `{name}`, and it is no .gis or .py file{close}")
    try:
        found = points[name].load()
    except Exception as error:
        raise InputError(f"the plug-in `{name}` cannot be loaded: {error!r}") from error
    return _python(_language_in(found, name) if isinstance(found, ModuleType) else found, name)


def _python(kind: Any, name: str) -> PythonLanguage:
    if not (isinstance(kind, type) and issubclass(kind, Language)):
        raise InputError(f"the plug-in `{name}` is not a subclass of gisw.Language")
    module = inspect.getmodule(kind)
    return PythonLanguage(kind, name, getattr(module, "__file__", None) or name)


def _run_file(path: str) -> ModuleType:
    # Under a name of its own, so that a file called semantics.py hides nothing of ours.
    name = f"gisw_plugin_{len(sys.modules)}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__, text = path, Source.read(path).text
    folder = str(Path(path).resolve().parent)
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise blame(error, path) from error
    return module


def _language_in(module: ModuleType, where: str) -> type[Language]:
    """Return the one language of a module from which no other there inherits."""
    kinds = [k for k in vars(module).values() if isinstance(k, type) and issubclass(k, Language)]
    bases = {base for kind in kinds for base in kind.__mro__[1:]}
    last = {kind for kind in kinds if kind is not Language and kind not in bases}
    if len(last) != 1:
        complaint = f"it must define one subclass of gisw.Language, not {len(last)}"
        raise InputError(f"{where}:1:1: {complaint}")
    return last.pop()
