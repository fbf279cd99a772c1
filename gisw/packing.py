"""A pickle of the second release looks for `Packed` here."""

from gisw.saved.packing import Packed

__all__ = ["Packed"]
