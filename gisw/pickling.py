"""A pickle of the second release looks for `Pickled` here."""

from gisw.saved.pickling import Pickled

__all__ = ["Pickled"]
