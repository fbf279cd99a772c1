"""Why a premise of a rule does not hold, in the words that the rule was written in."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from generalized.kernel.builtins import Fails, Undecided
from generalized.kernel.clauses import CALL, JUDGEMENT, Premise, is_expression
from generalized.kernel.errors import Spent
from generalized.kernel.integers import ANY
from generalized.kernel.proofs import Result
from generalized.kernel.recursion import fold
from generalized.kernel.rules import PLAIN
from generalized.kernel.terms import Term, Value, term, variable
from generalized.kernel.unification import substitute
from semantics.gis.elaborate.relations import Relations
from semantics.gis.parse.rulefile import RuleFile
from semantics.gis.print.printer import Printer

_RESULT = variable("$result")


class _NoValue(Exception):
    def __init__(self, written: Term, call: Term) -> None:
        self.written = written
        self.call = call  # it has the values of the operands


class Explainer:
    def __init__(self, file: RuleFile, printer: Printer, relations: Relations) -> None:
        self.file = file
        self.printer = printer
        self._relations = relations

    def explain(self, premise: Premise, values: Mapping[Term, Value], found: Result) -> str:
        """Say why a premise fails when the rule's variables have these values.

        `found` is what a judgement gave instead. It is None if the conclusion did not match.
        """
        if premise.kind != JUDGEMENT:
            return self.built_in(premise, values)
        if found is None:
            return f"its conclusion `{self._text(premise)}` does not match"
        big = premise.left[0] in self.file.bigstep
        results = ", ".join(self.printer.show(v, 80) for v in ([found] if big else found))
        return f"`{self._text(premise)}` gives {results} instead{self._known(premise, values)}"

    def built_in(self, premise: Premise, values: Mapping[Term, Value]) -> str:
        with suppress(Spent):
            for side in filter(is_expression, (premise.left, premise.right)):
                if why := self._no_value(side, values):
                    return why
        return f"`{self._text(premise)}` fails{self._known(premise, values)}"

    def _text(self, premise: Premise) -> str:
        premise = self.file.written.get(premise, premise)
        big = premise.kind == JUDGEMENT and premise.left[0] in self.file.bigstep
        return self.printer.premise(premise, big)

    def _known(self, premise: Premise, values: Mapping[Term, Value]) -> str:
        """Return the end of a message that gives the values of the premise's own variables."""
        show = self.printer.show
        named = (x for x in premise.variables() if x in values and not x[1].startswith("$"))
        known = ", ".join(f"{show(x)} = {show(values[x], 80)}" for x in named)
        return f", with {known}" if known else ""

    def _no_value(self, root: Term, values: Mapping[Term, Value]) -> str | None:
        """Say which call has no value, if any has none. The innermost is taken."""
        done: dict[Term, Value] = {}

        def value(expression: Term) -> Value:
            _, op, *operands = expression
            call = term(CALL, op, *(done.get(t, substitute(t, values)) for t in operands))
            self._relations.functions.unfit = ()
            found = self._relations.builtins.evaluate(PLAIN, call, lambda t: t)
            if isinstance(found, Fails):
                raise _NoValue(expression, call)
            return _RESULT if isinstance(found, Undecided) else found

        try:
            fold(root, lambda expression: filter(is_expression, expression[2:]), value, done)
        except _NoValue as failure:
            return self._describe(failure)
        return None

    def _describe(self, failure: _NoValue) -> str:
        written = self._call(failure.written)
        call = self._call(failure.call)
        why = f"`{written}` has no value"
        if written != call:
            why += f": it is {call}"
        if unfit := self._relations.functions.unfit:
            inner = self._call(term(CALL, *unfit))
            why += ", which no clause fits" if inner == call else f", and no clause fits {inner}"
        return why

    def _call(self, call: Term) -> str:
        """Return a call's text. Each operand is cut short alone, and stands as a variable's
        name.
        """
        _, op, *operands = call
        short = (
            t if is_expression(t) else variable((ANY, self.printer.show(t, 80))) for t in operands
        )
        return self.printer.show(term(CALL, op, *short), 400)
