"""Equality up to bound names, by which two outcomes can be seen to be the same."""

from __future__ import annotations

from generalized.kernel.binders import Binders
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import Term, Value, term


def nameless(binders: Binders, root: Value) -> Value:
    """Return a value that is equal for two terms exactly if they differ only in bound names.

    As with de Bruijn's indices, a use becomes the number of names that were bound since its own.
    """
    done: dict[tuple[Term, tuple[Value, ...]], Term] = {}

    def walk(t: Value, bound: tuple[Value, ...]) -> Call[Value]:
        """Take the names out of t. `bound` has those that are in scope, the innermost first."""
        if type(t) is not Term:
            return t
        if binders.is_use(t):
            _, name = t
            return term("$bound", bound.index(name)) if name in bound else t
        if (t, bound) not in done:
            parts = list(t)
            binds = binders.binds(t)
            for i, part in enumerate(t):
                if i in binds:
                    # The marks differ, since the names may be the keys of one map.
                    marks = [term("$name", k) for k in range(len(binders.bound_by(t, i)))]
                    parts[i] = binders.with_names(t, i, marks)
                else:
                    around = [j for j in sorted(binds) if i in binds[j]]
                    new = [x for j in around for x in binders.bound_by(t, j)]
                    parts[i] = yield walk(part, (*reversed(new), *bound))
            done[t, bound] = term(*parts)
        return done[t, bound]

    return trampoline(walk(root, ())) if binders.scopes else root
