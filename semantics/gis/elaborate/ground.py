"""A clause compiled for the judgements that have no variables. Trusted."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from generalized.kernel.clauses import JUDGEMENT, NEW, SORTED, Clause
from generalized.kernel.errors import InputError
from generalized.kernel.rules import PLAIN
from generalized.kernel.terms import Term
from semantics.gis.elaborate.compiler import Body, Compiler, as_tuple


class _Ground(Body):
    def function(self) -> Callable[..., Any]:
        clause, self.table["step"] = self.clause, PLAIN
        self._require(f"len(goal) == {len(clause.head)}")
        parts = [f"g{i}" for i in range(len(clause.head))]
        self.lines.append(f"{as_tuple(parts)} = goal")
        for pattern, code in zip(clause.head, parts, strict=True):
            self._match(pattern, code)
        for premise in clause.premises:
            if premise.kind == SORTED:
                has = self.constant(self.file.sorts.has)
                for sort, t in zip(premise.right.due, premise.left[1:], strict=True):
                    self._require(f"{has}({self.constant(sort)}, {self._build(t)})")
            elif premise.kind != JUDGEMENT:
                self._built_in(premise)
        goals = [as_tuple([*map(self._build, p.left)]) for p in clause.judgements]
        chosen = [f"{self.constant(x)}: {self._build(x)}" for x in clause.locals]
        self.lines.append(f"return [{', '.join(goals)}], {{{', '.join(chosen)}}}")
        return self._compiled("goal")

    def _require(self, test: str, culprit: str = "None") -> None:
        self.lines.append(f"if not ({test}): return None")

    def _unbound(self, x: Term) -> Exception:
        return InputError()


def ground(compiler: Compiler, clause: Clause) -> Callable[..., Any] | None:
    """None if the conclusion and the built-ins, in their order, leave a variable unknown."""
    try:
        is_plain = clause.head[0] != "?" and all(p.kind != NEW for p in clause.premises)
        return _Ground(compiler, clause, "").function() if is_plain else None
    except InputError:
        return None
