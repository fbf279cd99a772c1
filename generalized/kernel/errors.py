"""Three ways to stop that are no bug: bad input, a rule that fails, and a spent budget."""

from __future__ import annotations

from collections.abc import Callable

Why = str | Callable[[], str]  # a function when the text is costly to make


class InputError(Exception):
    """A mistake in what the user gave. Its text starts with `file:line:column` if it has one."""


class Unmet(Exception):
    """The rule does not apply: a pattern or a side condition fails."""

    def __str__(self) -> str:
        why: Why = self.args[0]
        return why if isinstance(why, str) else why()


class Inapplicable(Unmet):
    """The rule is about something else, so it did not even nearly apply."""


class Depends(Unmet):
    """Whether the rule applies depends on what a variable stands for.

    A second argument, if there is one, is the variable or term that the answer waits for.
    """


class Spent(Exception):
    """A budget ran out. The text says which, and how to raise it."""


class TooLarge(Spent):
    """One value has outgrown its limit. Another branch of the search may still end."""


def require(holds: object, why: Why) -> None:
    """State a side condition, and what to say when it fails."""
    if not holds:
        raise Unmet(why)
