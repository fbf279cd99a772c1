"""A real proof that a test edits, to see the checker refuse it."""

import pytest

import gisw
from generalized.kernel.checker import Refused, check
from generalized.kernel.proofs import preorder


class Forgery:
    def __init__(self, source, lang):
        self.finding = gisw.derive(source=source, lang=lang)._finding
        self.nodes = list(preorder(self.finding.proofs[0]))

    def first(self, test):
        return next(node for node in self.nodes if test(node))

    def refusal(self):
        with pytest.raises(Refused) as refused:
            check(self.finding.problem.system, self.finding.proofs, lambda root: None)
        return str(refused.value)
