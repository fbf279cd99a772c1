"""Languages whose rules are Python. docs/reference/python.md shows how to write one."""

from __future__ import annotations

import inspect
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import GeneratorType
from typing import Any, ClassVar, TypeVar

from generalized.kernel.bigstep import BigStep
from generalized.kernel.errors import Depends, Inapplicable, InputError, Spent, Unmet
from generalized.kernel.foreign import NATIVE, STAND_INS, exact_term, instantiate_exactly, is_text
from generalized.kernel.forms import RESERVED
from generalized.kernel.integers import is_integer
from generalized.kernel.proofs import DIVERGES, OPEN, STUCK, Goal, Link, Node
from generalized.kernel.rules import Premises, Rule, Step
from generalized.kernel.terms import CONS, Term, Value, is_open, is_variable
from generalized.results.display import Label, Schema
from generalized.results.source import Source
from generalized.results.text import LONGEST_TEXT, shortened
from generalized.search.bigstep.hints import Hints
from generalized.search.loops.patterns import generalise, schematic_variables, substitution_for
from semantics.observations import Observation
from semantics.programs import LanguageDisplay, Plugged

F = TypeVar("F", bound=Callable[..., Any])


class Language:
    """Subclass this, and mark each rule for convergence with `@rule`.

    A new instance is made for each program, so `parse` may keep what the rules need on `self`.
    Configurations and results are integers, strings, and terms made of these with `term`.
    """

    name: ClassVar[str] = ""
    extensions: ClassVar[tuple[str, ...]] = ()
    schematic: ClassVar[bool] = False  # a promise that rules look only at what is `known`

    def parse(self, text: str) -> Any:
        """Return the initial configuration. Raise `SyntaxError`, or let a lark error through."""
        raise NotImplementedError("a language must define `parse`")

    def show(self, value: Any) -> str:
        """Return a configuration or a result in the language's own syntax."""
        from semantics.gis.print.printer import Printer

        return Printer().show(value)

    def observe(self, configuration: Any) -> Mapping[str, int] | None:
        """Return the numbers that `--plot` draws at a configuration, or None to pass it by."""
        return None


def rule(name: str) -> Callable[[F], F]:
    """Mark a method from a configuration to its result as a rule.

    `result = yield configuration` is a premise, and `require` states a side condition. Returning
    None says that the rule is about another construct.
    """

    def mark(method: F) -> F:
        method.gisw_rule = name  # type: ignore[attr-defined]
        return method

    return mark


def term(*parts: Any) -> Term:
    """Return the one term with this constructor and these arguments. True, 1 and 1.0 differ."""
    if not parts:
        raise TypeError("a term needs a constructor")
    if not NATIVE.issuperset(map(type, parts)):
        # Subclasses of `str`, such as lark's tokens, become plain strings.
        parts = tuple(
            str.__str__(part) if is_text(part) or (i == 0 and isinstance(part, str)) else part
            for i, part in enumerate(parts)
        )
    name = parts[0]
    if type(name) is str and name.startswith("$") and name in {*RESERVED, *STAND_INS}:
        raise ValueError(f"the constructor {name!r} is one of gisw's own")
    if name == CONS and len(parts) != 3:
        raise ValueError(f"the constructor {name!r} is that of lists, and takes two arguments")
    return exact_term(*parts)


def known(value: Any, deep: bool = False) -> Any:
    """Return the value, for a rule that will look at its constructor, or with `deep` all of it.

    In a schematic proof it may be a variable, and then the rule cannot be used there.
    """
    if is_open(value) and (deep or is_variable(value) or is_integer(value)):
        raise Depends("the rule inspects a variable")
    return value


def blame(error: BaseException, file: str) -> InputError:
    """Return a plug-in's exception as a mistake in the input, at its last line that ran."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
    line, column = (frames[-1].lineno, (frames[-1].colno or 0) + 1) if frames else (1, 1)
    text = str(error)
    if isinstance(error, SyntaxError) and error.filename == file:
        line, column, text = error.lineno, error.offset or 1, error.msg
    return InputError(f"{file}:{line or 1}:{column}: {type(error).__name__}: {text}")


class PythonSystem(BigStep):
    def require_same(self, step: Step, goal: Goal, link: Link) -> None:
        instance = tuple(instantiate_exactly(t, link.substitution) for t in link.target.goal)
        step.require(not link.renaming and goal == instance, "the goals differ")


class PythonLanguage(Plugged):
    def __init__(self, kind: type[Language], name: str, file: str) -> None:
        self.name, self._file = name, file
        with self.guard():
            self.language = kind()
            members = {key: None for base in reversed(kind.__mro__) for key in vars(base)}
            marked = [key for key in members if hasattr(getattr(kind, key, None), "gisw_rule")]
            rules = [self._rule(getattr(self.language, key)) for key in marked]
        self.system = PythonSystem(rules)
        self.system.schematic = kind.schematic
        self.hints, self.display = _Hints(self.system), _Display(self)
        if not rules or len(self.system.rules) < len(rules):
            what = "two rules of one name" if rules else "no method marked with @rule"
            raise InputError(f"{file}:1:1: {kind.__name__} has {what}")

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Return a context in which an exception is blamed on the plug-in."""
        try:
            yield
        except (Unmet, Spent, MemoryError, InputError):
            raise
        except Exception as error:
            raise blame(error, self._file) from error

    def _saveable(self, value: Value, method: Callable[..., Any]) -> Value:
        """Return a value that a method gave, if a proof can hold it."""
        if type(value) not in NATIVE:
            line = getattr(getattr(inspect.unwrap(method), "__code__", None), "co_firstlineno", 1)
            what = f"`{method.__name__}` gives a {type(value).__name__}"
            raise InputError(f"{self._file}:{line}:1: {what}; use an int, a str, or term(…)")
        return value

    def _rule(self, method: Any) -> Rule:
        """Return the kernel's rule for a method, which knows only configurations."""

        def body(step: Step, goal: Goal) -> Premises:
            judgement, configuration = goal
            with self.guard():
                result = run = method(configuration)
                if type(run) is GeneratorType:
                    try:
                        asked = next(run)
                        while True:
                            asked = run.send((yield judgement, self._saveable(asked, method)))
                    except StopIteration as returned:
                        result = returned.value
            if result is None:
                raise Inapplicable("the rule is for another construct")
            return self._saveable(result, method)

        return Rule(str(method.gisw_rule), body, Schema.read(method.__doc__))

    def start(self, source: Source) -> Goal:
        from lark import UnexpectedInput

        with self.guard():
            try:
                return "⇒", self._saveable(self.language.parse(source.text), self.language.parse)
            except UnexpectedInput as error:
                at = getattr(error, "pos_in_stream", None)
                found = getattr(error, "token", None) or getattr(error, "char", "")
                at = at if found and at is not None else len(source.text.rstrip())
                message = f"unexpected `{found}`" if found else "the text ends too early"
            except SyntaxError as error:
                lines = source.text.split("\n")[: (error.lineno or 1) - 1]
                at = sum(len(line) + 1 for line in lines) + (error.offset or 1) - 1
                message = error.msg
        raise source.error((at, at + 1), message)

    def statement(self) -> dict[str, Any]:
        return {"kind": "python", "language": self.name}

    def setting(self) -> str:
        return f"relative to the rules of the Python plug-in {self.name}"


class _Hints(Hints):
    def patterns(self, goals: Sequence[Goal]) -> Iterator[Goal]:
        yield generalise(goals, integers=False, strides=False, make=exact_term)

    def instance(self, goal: Goal, pattern: Node) -> Link | None:
        substitution = substitution_for(pattern.goal, goal, instantiate_exactly)
        return None if substitution is None else Link(pattern, substitution=substitution)


class _Display(LanguageDisplay):
    def __init__(self, plugin: PythonLanguage) -> None:
        self.system, self.language, self._guard = plugin.system, plugin.language, plugin.guard

    def show(self, value: Value, limit: int = LONGEST_TEXT) -> str:
        if is_open(value):  # the plug-in's printer is given the variables' names
            names: dict[Value, Value] = {}
            for x in schematic_variables(value):
                _, (_, name) = x
                names[x] = name
            value = instantiate_exactly(value, names)
        with self._guard():
            try:
                text = str(self.language.show(value))
            except RecursionError:
                text = Language().show(value)
        return shortened(text, limit)

    def written_name(self, name: str) -> str:
        return name

    def observe(self, goal: Goal) -> Observation | None:
        _, configuration = goal
        with self._guard():
            seen = self.language.observe(configuration)
            return None if seen is None else {str(name): n for name, n in seen.items()}

    def label(self, goal: Goal, result: Value, limit: int) -> Label:
        if result is DIVERGES or result is STUCK or result is OPEN:
            outcome = "symbol", "∞" if result is DIVERGES else "?"
        else:
            outcome = "term", self.show(result, limit)
        return [("term", self.show(goal[1], limit)), ("symbol", " ⇒ "), outcome]
