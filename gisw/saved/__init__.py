"""Results that outlive their process: reading, checking, upgrading and pickling them."""

from importlib import import_module


def __getattr__(name: str) -> object:
    """Return `Verification`, for which a pickle of the second release looks here."""
    if name == "Verification":
        return import_module("gisw.verifying").Verification
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
