"""Results that outlive their process: reading, checking, upgrading and pickling them."""

from importlib import import_module


def __getattr__(name: str) -> object:
    """A pickle of the second release looks for `Verification` here."""
    if name == "Verification":
        return import_module("gisw.verifying").Verification
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
