"""A rule compiled as a test of a node, in two thirds of the time of its generator. Trusted.

The lines are the generator's, but each premise is read off the node in place of a `yield`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from generalized.kernel.clauses import Clause
from generalized.kernel.proofs import DIVERGES, given
from generalized.kernel.rules import PLAIN
from semantics.gis.elaborate.compiler import Body, Compiler


class Replay(Body):
    def __init__(self, compiler: Compiler, clause: Clause, called: str) -> None:
        super().__init__(compiler, clause, called)
        self.table |= {"step": PLAIN, "given": given, "DIVERGES": DIVERGES}
        self._unread = [f"p{i}" for i in range(len(clause.judgements))]
        self._require(f"len(node.premises) == {len(self._unread)}")
        self.lines.append(f"goal, [{', '.join(self._unread)}] = node.goal, node.premises")

    def _require(self, test: str, culprit: str = "None") -> None:
        self.lines.append(f"if not ({test}): return False")

    def _ask(self, goal: str) -> str:
        p = self._unread.pop(0)
        self._require(f"{p}.goal == {goal} and {p}.result is not DIVERGES")
        self._require(f"not {p}.choices or not given({p})")
        return f"{p}.result"

    def _concluded(self, result: str) -> Callable[..., Any]:
        self.lines.append(f"return node.result is {self.let(result)} or node.result == {result}")
        return self._compiled("node")
