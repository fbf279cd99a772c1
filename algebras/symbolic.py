"""An algebra whose grades may be unknowns, and Z3 to find them."""

from __future__ import annotations

import threading
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from algebras.base import Algebra, Grade
from algebras.encoding import Row, encode, same

Formula = bool | str  # SMT-LIB text, unless plain computation decides it
Model = Callable[[Grade], Grade]

_PATIENCE = 0.05  # seconds
_INTERRUPTS = 10


class Undecided(Exception):
    """Z3 gave no answer."""


@dataclass(frozen=True, eq=False)
class Unknown:
    row: Row
    how: tuple[Any, ...] = ()  # the operation that made it, and its operands


def _text(formula: Formula) -> str:
    return formula if isinstance(formula, str) else str(formula).lower()


def all_of(formulas: Iterable[Formula]) -> Formula:
    return "(and true " + " ".join(map(_text, formulas)) + ")"


def any_of(formulas: Iterable[Formula]) -> Formula:
    return "(or false " + " ".join(map(_text, formulas)) + ")"


def negation(formula: Formula) -> Formula:
    return f"(not {_text(formula)})"


class WithUnknowns(Algebra):
    """An algebra in which a grade may be unknown. The laws of 0 and 1 hold whatever it is."""

    def __init__(self, base: Algebra) -> None:
        self.base, self.name, self.zero, self.one = base, base.name, base.zero, base.one

    @abstractmethod
    def _apply(self, operation: str, r: Grade, s: Grade) -> Grade: ...

    def add(self, r: Grade, s: Grade) -> Grade:
        return s if r == self.zero else r if s == self.zero else self._apply("add", r, s)

    def mul(self, r: Grade, s: Grade) -> Grade:
        if self.zero in (r, s):
            return self.zero
        return s if r == self.one else r if s == self.one else self._apply("mul", r, s)


class Symbolic(WithUnknowns):
    """Computes where it can. Otherwise a grade is an `Unknown`, and a test is a `Formula`."""

    def __init__(self, base: Algebra) -> None:
        super().__init__(base)
        self._script: list[str] = []
        self._encoding = encode(base, self._script)
        self.sorts = self._encoding.sorts
        self._made: dict[tuple[Any, ...], Unknown] = {}
        self._unknowns: list[Unknown] = []

    def row(self, r: Grade) -> Row:
        return r.row if type(r) is Unknown else self._encoding.constant(r)

    def _name(self, how: tuple[Any, ...] = ()) -> Unknown:
        number = len(self._unknowns)
        self._unknowns.append(
            Unknown([f"g{number}_{i}" for i in range(len(self._encoding.sorts))], how)
        )
        return self._unknowns[-1]

    def unknown(self) -> Unknown:
        new = self._name()
        for name, sort in zip(new.row, self._encoding.sorts, strict=True):
            self._script.append(f"(declare-const {name} {sort})")
        self._script.append(f"(assert {self._encoding.valid(new.row)})")
        return new

    def _apply(self, operation: str, r: Grade, s: Grade) -> Grade:
        if Unknown not in (type(r), type(s)):
            return getattr(self.base, operation)(r, s)
        how = (operation, r, s)
        if how not in self._made:
            new = self._made[how] = self._name(how)
            row = getattr(self._encoding, operation)(self.row(r), self.row(s))
            for name, sort, text in zip(new.row, self._encoding.sorts, row, strict=True):
                self._script.append(f"(declare-const {name} {sort})(assert (= {name} {text}))")
        return self._made[how]

    def leq(self, r: Grade, s: Grade) -> Formula:
        if Unknown not in (type(r), type(s)):
            return bool(self.base.leq(r, s))
        if r is s or (r == self.zero and self.base.affine):
            return True
        return self._encoding.leq(self.row(r), self.row(s))

    def within(self, r: Grade, s: Grade) -> Formula:
        """Whether r is no more than s, as amounts go: counts compare by size even in `exact`."""
        return self._encoding.within(self.row(r), self.row(s))

    def equal(self, r: Grade, s: Grade) -> Formula:
        if r is s or Unknown not in (type(r), type(s)):
            return bool(r == s)
        return same(self.row(r), self.row(s))

    def nonzero(self, r: Grade) -> Formula:
        zero = self.equal(r, self.zero)
        return not zero if isinstance(zero, bool) else negation(zero)

    def show(self, r: Grade) -> str:
        return "?" if type(r) is Unknown else self.base.show(r)

    def chosen(self) -> list[Unknown]:
        """Return the unknowns that are not computed from others, oldest first."""
        return [unknown for unknown in self._unknowns if not unknown.how]

    def script(self, formulas: Sequence[Formula]) -> str:
        asserted = [f"(assert {_text(formula)})" for formula in formulas if formula is not True]
        return "\n".join(self._script + asserted)

    def solve(self, formulas: Sequence[Formula], seconds: Callable[[], float]) -> Model | None:
        """Values that satisfy the formulas, or None if there are none."""
        import z3

        if False in formulas:
            return None
        text = self.script(formulas)
        # The constraints are not linear, and no one method is best on them. Effort is counted in
        # Z3's own units rather than in seconds, so that every run finds the same model.
        for attempt in range(12):
            if seconds() <= 0:
                break
            context = z3.Context()
            solver = _solver(z3, context, attempt)
            solver.set(rlimit=min(2_000_000 << attempt, 2**32 - 1), ctrl_c=False)
            solver.set(timeout=max(1, int(min(seconds(), 1e6) * 1000)))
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
        import z3

        scalars: dict[str, Any] = {}
        for declaration in (d for d in model.decls() if not d.arity()):
            value = model[declaration]
            if z3.is_bool(value):
                scalars[declaration.name()] = z3.is_true(value)
            elif z3.is_rational_value(value):
                scalars[declaration.name()] = Fraction(value.as_fraction())
            elif z3.is_int_value(value) or z3.is_bv_value(value):
                scalars[declaration.name()] = value.as_long()
            else:
                raise Undecided("Z3 found only grades that are not fractions")
        values: dict[Unknown, Grade] = {}

        def known(r: Grade) -> Grade:
            return values[r] if type(r) is Unknown else r

        for unknown in self._unknowns:
            if unknown.how:
                operation, r, s = unknown.how
                values[unknown] = getattr(self.base, operation)(known(r), known(s))
            else:
                values[unknown] = self._encoding.read(scalars.get(x, 0) for x in unknown.row)
        return known


def check(solver: Any, text: str) -> Any:
    """Z3's answer. It works in a thread, since Python hears no Ctrl-C during a foreign call."""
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
    if attempt % 3 == 1:
        return z3.Solver(ctx=context)
    core = z3.With(z3.Tactic("smt", context), random_seed=attempt)
    return z3.Then("simplify", "propagate-values", "solve-eqs", core, ctx=context).solver()
