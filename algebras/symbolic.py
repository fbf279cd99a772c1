"""An algebra whose grades may be unknowns, and Z3 to find them.

An *unknown* is a grade that Z3 is to find: either a chosen one, or a sum or product that has an
unknown operand. A *formula* is a condition on unknowns. A *model* gives each unknown a grade.
"""

from __future__ import annotations

import threading
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from algebras.base import Algebra, Grade
from algebras.encoding import Scalars, ScalarValue, encode, same

Formula = bool | str  # SMT-LIB text, unless plain computation decides it
Model = Callable[[Grade], Grade]

_PATIENCE = 0.05  # seconds
_INTERRUPTS = 10
_ATTEMPTS = 12  # each with twice the effort of the one before
_FIRST_EFFORT = 2_000_000
_MOST_EFFORT = 2**32 - 1  # that Z3 accepts


class Undecided(Exception):
    """Z3 gave no answer."""


class Computation(NamedTuple):
    """A computation is a sum or a product of two grades."""

    operation: str  # the name of the method, "add" or "mul"
    left: Grade
    right: Grade


@dataclass(frozen=True, eq=False)
class Unknown:
    scalars: Scalars
    computation: Computation | None = None  # None if the unknown is chosen freely


def _text(formula: Formula) -> str:
    return formula if isinstance(formula, str) else str(formula).lower()


def all_of(formulas: Iterable[Formula]) -> Formula:
    return "(and true " + " ".join(map(_text, formulas)) + ")"


def any_of(formulas: Iterable[Formula]) -> Formula:
    return "(or false " + " ".join(map(_text, formulas)) + ")"


def negation(formula: Formula) -> Formula:
    return f"(not {_text(formula)})"


class WithUnknowns(Algebra):
    """A grade of such an algebra may be unknown. The laws of 0 and 1 hold whatever it is."""

    def __init__(self, base: Algebra) -> None:
        self.base = base
        self.name = base.name
        self.zero, self.one = base.zero, base.one

    @abstractmethod
    def _apply(self, operation: str, r: Grade, s: Grade) -> Grade: ...

    def add(self, r: Grade, s: Grade) -> Grade:
        if r == self.zero:
            return s
        if s == self.zero:
            return r
        return self._apply("add", r, s)

    def mul(self, r: Grade, s: Grade) -> Grade:
        if self.zero in (r, s):
            return self.zero
        if r == self.one:
            return s
        if s == self.one:
            return r
        return self._apply("mul", r, s)


class Symbolic(WithUnknowns):
    """This algebra computes where it can. Otherwise it gives an `Unknown` or a `Formula`."""

    def __init__(self, base: Algebra) -> None:
        super().__init__(base)
        self._script: list[str] = []
        self._encoding = encode(base, self._script)
        self.sorts = self._encoding.sorts
        self._made: dict[Computation, Unknown] = {}
        self._unknowns: list[Unknown] = []

    def scalars(self, r: Grade) -> Scalars:
        return r.scalars if type(r) is Unknown else self._encoding.constant(r)

    def _new_unknown(self, computation: Computation | None = None) -> Unknown:
        number = len(self._unknowns)
        names = [f"g{number}_{i}" for i in range(len(self.sorts))]
        new = Unknown(names, computation)
        self._unknowns.append(new)
        return new

    def unknown(self) -> Unknown:
        """Return a new unknown, which may be any grade."""
        new = self._new_unknown()
        for name, sort in zip(new.scalars, self._encoding.sorts, strict=True):
            self._script.append(f"(declare-const {name} {sort})")
        self._script.append(f"(assert {self._encoding.valid(new.scalars)})")
        return new

    def _apply(self, operation: str, r: Grade, s: Grade) -> Grade:
        if Unknown not in (type(r), type(s)):
            return getattr(self.base, operation)(r, s)
        computation = Computation(operation, r, s)
        if computation not in self._made:
            new = self._made[computation] = self._new_unknown(computation)
            result = getattr(self._encoding, operation)(self.scalars(r), self.scalars(s))
            for name, sort, text in zip(new.scalars, self.sorts, result, strict=True):
                self._script.append(f"(declare-const {name} {sort})(assert (= {name} {text}))")
        return self._made[computation]

    def leq(self, r: Grade, s: Grade) -> Formula:
        if Unknown not in (type(r), type(s)):
            return bool(self.base.leq(r, s))
        if r is s or (r == self.zero and self.base.affine):
            return True
        return self._encoding.leq(self.scalars(r), self.scalars(s))

    def within(self, r: Grade, s: Grade) -> Formula:
        """Say that r is no more than s, as amounts go: counts compare by size even in `exact`."""
        return self._encoding.within(self.scalars(r), self.scalars(s))

    def equal(self, r: Grade, s: Grade) -> Formula:
        if r is s or Unknown not in (type(r), type(s)):
            return bool(r == s)
        return same(self.scalars(r), self.scalars(s))

    def nonzero(self, r: Grade) -> Formula:
        zero = self.equal(r, self.zero)
        return not zero if isinstance(zero, bool) else negation(zero)

    def show(self, r: Grade) -> str:
        return "?" if type(r) is Unknown else self.base.show(r)

    def chosen(self) -> list[Unknown]:
        """Return the unknowns that are not computed from others, oldest first."""
        return [unknown for unknown in self._unknowns if unknown.computation is None]

    def script(self, formulas: Sequence[Formula]) -> str:
        """Return the SMT-LIB text that declares the unknowns and asserts the formulas."""
        asserted = [f"(assert {_text(formula)})" for formula in formulas if formula is not True]
        return "\n".join(self._script + asserted)

    def solve(self, formulas: Sequence[Formula], seconds: Callable[[], float]) -> Model | None:
        """Return a model of the formulas, or None if there is none.

        `seconds` tells how much time is left. If Z3 gives no answer, `Undecided` is raised.
        """
        import z3

        if False in formulas:
            return None
        text = self.script(formulas)
        # The constraints are not linear, and no one method is best on them. Effort is counted in
        # Z3's own units rather than in seconds, so that every run finds the same model.
        for attempt in range(_ATTEMPTS):
            if seconds() <= 0:
                break
            context = z3.Context()
            solver = _solver(z3, context, attempt)
            solver.set(rlimit=min(_FIRST_EFFORT * 2**attempt, _MOST_EFFORT), ctrl_c=False)
            solver.set(timeout=milliseconds(seconds()))
            try:
                answer = check(solver, text)
            except z3.Z3Exception as error:
                raise Undecided(f"Z3 stopped: {error}") from None
            if answer == z3.unsat:
                return None
            if answer == z3.sat:
                return self.read_model(solver.model())
        raise Undecided("Z3 could not decide the constraints on grades")

    def read_model(self, model: Any) -> Model:
        """Turn one of Z3's models into a function from grades to known grades."""
        found = _scalar_values(model)
        grades: dict[Unknown, Grade] = {}

        def known(r: Grade) -> Grade:
            return grades[r] if type(r) is Unknown else r

        for unknown in self._unknowns:
            if unknown.computation:
                operation, r, s = unknown.computation
                grades[unknown] = getattr(self.base, operation)(known(r), known(s))
            else:  # Z3 leaves out a scalar whose value does not matter
                values = (found.get(name, 0) for name in unknown.scalars)
                grades[unknown] = self._encoding.read(values)
        return known


def _scalar_values(model: Any) -> dict[str, ScalarValue]:
    """Return the value of each scalar in one of Z3's models."""
    import z3

    found: dict[str, ScalarValue] = {}
    for declaration in model.decls():
        if declaration.arity() > 0:
            continue
        name, value = declaration.name(), model[declaration]
        if z3.is_bool(value):
            found[name] = z3.is_true(value)
        elif z3.is_rational_value(value):
            found[name] = Fraction(value.as_fraction())
        elif z3.is_int_value(value) or z3.is_bv_value(value):
            found[name] = value.as_long()
        else:
            raise Undecided("Z3 found only grades that are not fractions")
    return found


def milliseconds(seconds: float) -> int:
    """Return a time limit as Z3 takes it: whole, finite and not 0."""
    return max(1, int(min(seconds, 1e6) * 1000))


def check(solver: Any, text: str) -> Any:
    """Return Z3's answer. It runs in a thread, as Python hears no Ctrl-C in a foreign call."""
    from concurrent.futures import Future, wait

    answer: Future[Any] = Future()

    def work() -> None:
        try:
            solver.from_string(text)
            answer.set_result(solver.check())
        except BaseException as error:
            answer.set_exception(error)

    try:
        try:
            threading.Thread(target=work, daemon=True).start()
        except RuntimeError:  # the process may have no more threads
            work()
        while not answer.done():
            wait([answer], _PATIENCE)
    except BaseException:
        for _ in range(_INTERRUPTS):  # Z3 misses one that comes before its search starts
            solver.ctx.interrupt()
            if wait([answer], _PATIENCE).done:
                break
        raise
    return answer.result()


def _solver(z3: Any, context: Any, attempt: int) -> Any:
    """Return Z3's default solver at every third attempt, and else its core with a new seed."""
    if attempt % 3 == 1:
        return z3.Solver(ctx=context)
    core = z3.With(z3.Tactic("smt", context), random_seed=attempt)
    return z3.Then("simplify", "propagate-values", "solve-eqs", core, ctx=context).solver()
