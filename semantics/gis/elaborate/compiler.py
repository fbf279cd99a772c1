"""A big-step rule of a file, compiled to the Python generator that a person would have written.

No text of the file reaches that code: names and constants are looked up in a table.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from generalized.kernel import integers, maps, operations
from generalized.kernel.clauses import EMIT, JUDGEMENT, NEW, Clause, Premise, is_expression
from generalized.kernel.errors import Depends, Unmet
from generalized.kernel.operations import ARITHMETIC, FUNCTIONS, ORDER
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import MAP, Term, Value, is_open, is_variable, term
from generalized.kernel.unification import variables
from semantics.gis.elaborate.functions import NEXT, Functions
from semantics.gis.parse.rulefile import Equation, RuleFile, place_of

# A judgement with the arguments that are inputs. Its results are the other arguments.
Mode = tuple[str, tuple[bool, ...]]

# Why a premise, or the conclusion, does not fit: from the variables so far, and what was found.
Explain = Callable[[Premise, dict[Term, Value], Value], str]

# What some operations come to on integers, or on a small map and a plain key. It saves calls.
_INTEGERS = "if type({0}) is type({1}) is int"
_SMALL = f"if type({{0}}) is Term and {{0}}[0] == {MAP!r} and type({{1}}) is not Term"
_PLAINLY = {
    **{op: f"bounded({{0}} {op} {{1}}) {_INTEGERS}" for op in "+-*"},
    **{op: f"('true' if {{0}} {op} {{1}} else 'false') {_INTEGERS}" for op in ORDER},
    "get": f"get({{0}}, {{1}}) {_SMALL}",
    "put": f"put({{0}}, {{1}}, {{2}}) {_SMALL}",
}


class Compiler:
    def __init__(
        self, file: RuleFile, subst: Callable[..., Value], explain: Explain = lambda *_: ""
    ) -> None:
        self.file, self.subst, self.explain = file, subst, explain
        self.functions = Functions()
        for key, equations in file.functions.items():
            self.functions.clauses[key] = [_Equation(self, e, key).function() for e in equations]
        self.modes: dict[str, Mode] = {}  # by the name that goals carry
        for name in file.bigstep:
            self.modes[name] = name, (*[True] * (file.arities[name] - 1), False)

    def goal_name(self, name: str, inputs: Sequence[bool]) -> str:
        """A judgement that is not big-step is compiled once for each way in which it is called."""
        called = f"{name} {''.join('i' if given else 'o' for given in inputs)}"
        self.modes.setdefault(called, (name, tuple(inputs)))
        return called

    def compile(self, clause: Clause, called: str) -> Callable[..., Any]:
        return Body(self, clause, called).function()


class Body:
    def __init__(self, compiler: Compiler, clause: Clause, called: str) -> None:
        self.compiler, self.clause, self.called, self.file = compiler, clause, called, compiler.file
        self.lines: list[str] = []
        self.bound: dict[Term, str] = {}
        self.table: dict[str, Any] = {
            "Term": Term, "term": term, "same": operations.same, "truth": operations.truth,
            "arithmetic": operations.arithmetic, "compare": operations.compare,
            "bounded": integers.bounded, "get": maps.get, "put": maps.put,
        }  # fmt: skip
        self.premise = clause.conclusion
        self.failure = ""
        self.seen, self.fresh = ["*goal"], 0  # what a location must be new to, and how many were

    def function(self) -> Callable[..., Any]:
        inputs, outputs = self._split(self.clause.head, self.compiler.modes[self.called][1])
        self._begin(self.clause.conclusion, "None")
        self._require(f"goal[0] == {self.constant(self.called)} and len(goal) == {len(inputs) + 1}")
        for i, pattern in enumerate(inputs, 1):
            self._match(pattern, f"goal[{i}]")
        for premise in self.clause.premises:
            self._begin(premise, "None")
            (self._judgement if premise.kind == JUDGEMENT else self._built_in)(premise)
        self.premise = self.clause.conclusion
        results = [self._build(pattern) for pattern in outputs]
        result = results[0] if self.called in self.file.bigstep else as_tuple(results)
        return self._concluded(result)

    def _ask(self, goal: str) -> str:
        return f"yield {goal}"

    def _concluded(self, result: str) -> Callable[..., Any]:
        self.lines.append(f"return {result}")
        return self._compiled()

    def _compiled(self, parameters: str = "step, goal") -> Callable[..., Any]:
        code = "\n ".join([f"def body({parameters}):", *self.lines])
        exec(code, self.table)
        return self.table["body"]

    @staticmethod
    def _split(judgement: Term, given: Sequence[bool]) -> tuple[list[Value], list[Value]]:
        pairs = list(zip(judgement[1:], given, strict=True))
        return [t for t, i in pairs if i], [t for t, i in pairs if not i]

    def constant(self, value: Any) -> str:
        self.table[name := f"k{len(self.table)}"] = value
        return name

    def let(self, code: str) -> str:
        if code.isidentifier():
            return code
        self.lines.append(f"v{len(self.lines)} = {code}")
        return f"v{len(self.lines) - 1}"

    def _begin(self, premise: Premise, found: str) -> None:
        """From here on, a failure is this premise's."""
        known = [x for x in premise.variables() if x in self.bound]
        explain = self.compiler.explain

        def failure(values: Sequence[Value], found: Value, culprit: Value = None) -> Unmet:
            if operations.is_opaque(culprit):
                return Depends("the rule inspects a variable", culprit)
            return Unmet(lambda: explain(premise, dict(zip(known, values, strict=True)), found))

        self.premise = premise
        self.failure = (
            f"{self.constant(failure)}({as_tuple([self.bound[x] for x in known])}, {found}"
        )

    def _require(self, test: str, culprit: str = "None") -> None:
        self.lines.append(f"if not ({test}): raise {self.failure}, {culprit})")

    def _match(self, root: Value, code: str) -> None:
        todo = [(root, code)]
        while todo:
            pattern, code = todo.pop()
            if is_variable(pattern) and pattern not in self.bound:
                self.bound[pattern] = self.let(code)
            elif is_variable(pattern) or not is_open(pattern):
                v, wanted = self.let(code), self._build(pattern)
                self._require(f"{v} == {wanted} or same(step, {v}, {wanted})")
            else:
                v, name = self.let(code), self.constant(pattern[0])
                self._require(f"type({v}) is Term and len({v}) == {len(pattern)}", v)
                parts = [f"v{len(self.lines)}_{i}" for i in range(len(pattern))]
                self.lines.append(f"{as_tuple(parts)} = {v}")  # quicker than one at a time
                self._require(f"{parts[0]} == {name}", v)
                self.bound[pattern] = v  # so that it need not be built again
                todo += reversed([*zip(pattern[1:], parts[1:], strict=True)])

    def _is_bound(self, t: Value) -> bool:
        return all(x in self.bound for x in variables(t))

    def _build(self, t: Value) -> str:
        return trampoline(self._value(t))

    def _value(self, t: Value) -> Call[str]:
        if t in self.bound:
            return self.bound[t]
        if is_variable(t):
            raise self._unbound(t)
        if not is_open(t) and not is_expression(t):
            return self.constant(t)
        operands = []
        for part in t[2:] if is_expression(t) else t[1:]:
            operands.append((yield self._value(part)))
        listed = ", ".join(operands)
        if not is_expression(t):
            return self.let(f"term({self.constant(t[0])}, {listed})")
        op = t[1]
        if op in self.file.functions:
            code = self._call(as_tuple([self.constant(op), *operands]))
        elif op in FUNCTIONS or op == "subst":
            function = FUNCTIONS[op][1] if op in FUNCTIONS else self.compiler.subst
            code = f"{self.constant(function)}({listed})"
        elif op in ARITHMETIC:
            code = f"arithmetic(step, {self.constant(op)}, {listed})"
        else:
            code = f"truth(compare(step, {self.constant(op)}, {listed}))"
        if op in _PLAINLY and op not in self.file.functions:
            code = f"{_PLAINLY[op].format(*operands)} else {code}"
        self._require(f"{(v := self.let(code))} is not None")
        return v

    def _call(self, goal: str) -> str:
        return f"{self.constant(self.compiler.functions.call)}(step, {goal})"

    def _unbound(self, x: Term) -> Exception:
        span = place_of(self.file.places, x, self.premise.span)
        complaint = f"`{x[1].split()[0]}` is used before anything binds it"
        return self.file.error(span, complaint + self._advice())

    def _advice(self) -> str:
        judgement, given = self.compiler.modes[self.called]
        if self.called != judgement:
            mode = ", ".join("given" if i else "sought" for i in given)
            return f", when `{judgement}` is called as {judgement}({mode})"
        if self.premise.span == self.clause.conclusion.span:
            return "; the result must come from the configuration or a premise"
        return "; premises run from top to bottom"

    def _judgement(self, premise: Premise) -> None:
        name, *arguments = premise.left
        big = name in self.file.bigstep
        called = name if big else self.compiler.goal_name(name, [*map(self._is_bound, arguments)])
        inputs, outputs = self._split(premise.left, self.compiler.modes[called][1])
        result = self.let(self._ask(as_tuple([self.constant(called), *map(self._build, inputs)])))
        self._begin(premise, result)
        self.seen.append(result if big else f"*{result}")
        for i, pattern in enumerate(outputs):
            self._match(pattern, result if big else f"{result}[{i}]")

    def _built_in(self, premise: Premise) -> None:
        left, right = premise.left, premise.right
        if premise.kind == EMIT:
            self.lines.append(f"step.emit({self._build(left)})")
            return
        if premise.kind == NEW:
            self.seen.append(self.let(f"step.fresh({self.fresh}, {as_tuple(self.seen)})"))
            self.fresh += 1
            self._match(left, self.seen[-1])
            return
        if premise.kind in ("!=", *ORDER):
            operands = f"{self._build(left)}, {self._build(right)}"
            self._require(f"compare(step, {self.constant(premise.kind)}, {operands})")
            return
        if premise.kind == "=" and self._is_bound(left):
            left, right = right, left
        self._match(left, self._build(right))


class _Equation(Body):
    def __init__(self, compiler: Compiler, equation: Equation, key: str) -> None:
        super().__init__(compiler, equation.clause, key)
        self.guards, self.failure = equation.guards, self.constant(_unfit)

    def function(self) -> Callable[..., Any]:
        for i, pattern in enumerate(self.clause.head[1:], 1):
            self._match(pattern, f"goal[{i}]")
        for i, premise in enumerate(self.clause.premises):
            self.premise = premise
            if i == self.guards:
                self.failure = self.constant(lambda culprit: None)
            self._built_in(self.premise)
        self.premise = self.clause.conclusion
        self.lines.append(f"return {self._build(self.premise.right)}")
        return self._compiled()

    def _require(self, test: str, culprit: str = "None") -> None:
        self.lines.append(f"if not ({test}): return {self.failure}({culprit})")

    def _call(self, goal: str) -> str:
        return f"(yield {goal})"

    def _advice(self) -> str:
        return "; the value must come from the arguments or from `where`"


def _unfit(culprit: Value) -> Value:
    if operations.is_opaque(culprit):
        raise Depends("the function inspects a variable", culprit)
    return NEXT


def as_tuple(codes: Sequence[str]) -> str:
    return "(" + "".join(f"{code}, " for code in codes) + ")"
