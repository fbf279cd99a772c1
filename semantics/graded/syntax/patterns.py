"""Nested patterns, which are desugared to one flat match inside another.

A row is the patterns that stand side by side in one binder, such as the parts of a tuple. Each
that is not a variable gets a made-up name, and a later match takes that name apart.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set

from generalized.kernel.clauses import Span
from generalized.kernel.terms import Term, term
from generalized.results.source import Source
from semantics.graded.syntax.terms import UNUSED, span_in_source
from semantics.parsing import Tree, span_of


class Patterns:
    """This holds the row of one binder, and the matches that its nested patterns need."""

    def __init__(
        self,
        trees: Sequence[Tree],
        nested: bool,
        source: Source,
        fresh: Iterator[str],
        bare_tags: Set[str],
    ) -> None:
        self._source = source
        self._fresh = fresh
        self._bare_tags = bare_tags
        self.variables: list[Tree] = []  # those that the user wrote
        self._matches: list[tuple[Term, tuple[str, ...]]] = []  # outermost first
        self._todo: list[tuple[str, Tree]] = []
        self.names = self._row(trees, nested)  # those that the binder binds
        while self._todo:
            x, tree = self._todo.pop()
            self._matches.append((term("var", span_of(tree), x), self._row(tree.children)))
        self._require_distinct()

    def _row(self, trees: Sequence[Tree], nested: bool = True) -> tuple[str, ...]:
        """Return a name for each pattern, and put the compound ones on the list to do."""
        names, inner = [], []
        for tree in trees:
            enclosed = nested
            while getattr(tree, "data", "") == "grouped_pattern":
                [tree] = tree.children
                enclosed = True
            if isinstance(tree, str):
                # In a flat pattern, a tag's name is a variable that hides the tag.
                if enclosed and tree in self._bare_tags:
                    raise self._nested_tag(tree, ", or give the variable another name")
                self.variables.append(tree)
                names.append(str(tree))
            elif tree.data == "nested_tag":
                raise self._nested_tag(tree.children[0])
            else:
                made_up = next(self._fresh)
                names.append(made_up)
                inner.append((made_up, tree))
        self._todo += reversed(inner)
        return tuple(names)

    def _nested_tag(self, tag: Tree, otherwise: str = "") -> Exception:
        complaint = (
            f"a tag such as `{tag}` cannot stand inside a pattern; "
            f"bind a variable here and `match` on it{otherwise}"
        )
        return self._source.error(span_of(tag), complaint)

    def _require_distinct(self) -> None:
        seen = set()
        for x in sorted(self.variables, key=span_of):
            if x in seen and x != UNUSED:
                raise self._source.error(span_of(x), f"`{x}` is bound twice in this match")
            seen.add(x)

    def around(self, body: Term, at: Span) -> Term:
        """Return `body`, after the matches that take the binder's variables apart."""
        _, end = at
        for v, xs in reversed(self._matches):
            start, _ = span_in_source(v)
            body = term("match-p" if xs else "match-u", (start, end), xs, v, body)
        return body
