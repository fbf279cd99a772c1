"""From a grammar's tokens to text: spaces where they look right, and wherever they are needed."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from string import ascii_letters

from semantics.gis.grammar.grammar import Grammar
from semantics.gis.grammar.samples import samples


@dataclass(frozen=True)
class Word:
    """A word is a token to print. It is *close* on a side where it looks better with no space."""

    text: str  # empty before and after what the grammar does not write
    close_before: bool = False
    close_after: bool = False


START = Word("", True, True)  # no space comes before the next token
AFTER = Word("", True, False)  # it follows what the grammar does not write


class Joiner:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        ignored = grammar.parser.ignore_tokens
        terminal_of_space, _ = grammar.token_at(" ") or (None, None)
        self._space = " " if terminal_of_space in ignored else ""
        patterns = (t.pattern.to_regexp() for t in grammar.parser.terminals if t.name in ignored)
        # A comment may be closed much later, so the lexer alone does not tell.
        self._comments = {text[:2] for pattern in patterns for text in samples(pattern)}
        self._run: tuple[str, ...] = ()  # the last tokens, if no space came between them
        self._is_close = True
        self._stay_apart = lru_cache(4096)(self._are_read_apart)

    def join(self, word: Word) -> str:
        """Return the text of the next word, with a space before it unless it may stand close."""
        run = (*self._run[-2:], word.text)
        is_close = self._is_close or word.close_before
        if not is_close or (word.text and self._run and not self._stay_apart(run)):
            run = run[-1:]
            is_close = False
        self._run = run if word.text else ()
        self._is_close = word.close_after
        return word.text if is_close or word.text == "\n" else self._space + word.text

    def _are_read_apart(self, run: tuple[str, ...]) -> bool:
        """Tell whether these tokens, with no spaces between them, are still read as these."""
        text = "".join(run)
        at = 0
        for token in run[:-1]:
            _, read = self._grammar.token_at(text, at) or (None, "?")
            if read != token:
                return False
            at += len(token)
        return text[at - 1 : at + 1] not in self._comments

    def readable(self, name: str, terminal: str, taken: Collection[str]) -> str:
        """Respell a name that gained primes to avoid capture, if the grammar allows no primes."""
        stem = name.rstrip("'")
        rounds = range(1, len(taken) + 2)
        numbered = (f"{stem}{n}" for n in rounds)
        lettered = (x + c * n for x in (stem, "") for n in rounds for c in ascii_letters)
        unused = (new for new in chain(numbered, lettered) if new not in taken)
        fitting = (x for x in chain([name], unused) if self._grammar.token_at(x) == (terminal, x))
        return next(fitting, name)
