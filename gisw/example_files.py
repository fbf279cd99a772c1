"""Where the examples are, in a checkout and in an installed package."""

from __future__ import annotations

from pathlib import Path


def bundled_examples() -> dict[Path, Path]:
    """Return each example, by its place in the folder. These patterns are the wheel's too."""
    installed = Path(__file__).with_name("_examples")
    folder = installed if installed.is_dir() else installed.parent.with_name("examples")
    found = sorted([*folder.glob("*.*"), *folder.glob("*/*.*")])
    return {
        path.relative_to(folder): path for path in found if path.is_file() and path.suffix != ".pyc"
    }
