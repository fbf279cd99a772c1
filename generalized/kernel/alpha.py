"""Terms with their bound names taken out, so that two outcomes can be seen to be the same."""

from __future__ import annotations

from generalized.kernel.binders import Binders
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import Term, Value, term


def nameless(binders: Binders, root: Value) -> Value:
    """Equal for terms that differ only in bound names. A use counts the names bound since."""
    done: dict[tuple[Value, ...], Value] = {}

    def walk(t: Value, bound: tuple[Value, ...]) -> Call[Value]:
        if type(t) is not Term:
            return t
        if binders.is_use(t):
            return term("$bound", bound.index(t[1])) if t[1] in bound else t
        if (t, bound) not in done:
            parts, binds = list(t), binders.binds(t)
            for i, part in enumerate(t):
                if i in binds:
                    # The marks differ, since the names may be the keys of one map.
                    marks = [term("$name", k) for k in range(len(binders.bound_by(t, i)))]
                    parts[i] = binders.with_names(t, i, marks)
                else:
                    new = [
                        x for j in sorted(binds) if i in binds[j] for x in binders.bound_by(t, j)
                    ]
                    parts[i] = yield walk(part, (*reversed(new), *bound))
            done[t, bound] = term(*parts)
        return done[t, bound]

    return trampoline(walk(root, ())) if binders.scopes else root
