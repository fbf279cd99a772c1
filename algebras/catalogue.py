"""The algebras and constructions that can be named."""

from __future__ import annotations

from collections.abc import Callable

from algebras.base import Algebra
from algebras.extensions import Extended, Zeroed
from algebras.finite import lattice, usage
from algebras.numbers import Naturals, Rationals
from algebras.pairs import Interval, Product, Smash

DEFAULT = "ext(bounded)"

BASIC: dict[str, Callable[[], Algebra]] = {
    "bounded": lambda: Naturals(exact=False),
    "exact": lambda: Naturals(exact=True),
    "linear": lambda: usage("linear", [["0", "inf"], ["1", "inf"]]),
    "affine": lambda: usage("affine", [["0", "1", "inf"]]),
    "trivial": lambda: lattice([["inf"]], "trivial"),
    "reals": lambda: Extended(Rationals(), "reals"),
    "access": lambda: lattice([["0", "priv", "pub"]], "access"),
}

# For each name: how many algebras the construction takes, and what builds it.
CONSTRUCTIONS: dict[str, tuple[int, Callable[..., Algebra]]] = {
    "ext": (1, Extended),
    "zeroed": (1, Zeroed),
    "interval": (1, Interval),
    "product": (2, Product),
    "smash": (2, Smash),
}
