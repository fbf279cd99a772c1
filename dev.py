"""Run a command in the project's own virtual environment, which is made on first use.

python3 dev.py gisw derive examples/div.gl
python3 dev.py pytest
"""

# Python 3.6 must be able to read this file, so that it can be told that it is too old.
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
BIN = HOME / ("Scripts" if os.name == "nt" else "bin")
COMMANDS = ("gisw", "pytest", "python", "python3", "pip", "ruff", "mypy", "lint-imports")
OLDEST = (3, 11)


def find(command: str) -> "str | None":
    return shutil.which(command, path=str(BIN))


def prepare(command: str) -> None:
    stamp, wanted = HOME / "installed.toml", (ROOT / "pyproject.toml").read_bytes()
    whole = stamp.exists() and find("python") and find(command)
    if whole and stamp.read_bytes() == wanted:
        return
    print(f"Installing gisw into {HOME} ...", file=sys.stderr)
    stamp.unlink(missing_ok=True)  # it stands only while the install is whole
    if not whole:  # pip would take a package that is half there for installed
        venv.create(HOME, clear=True, with_pip=True)
    install = [str(BIN / "python"), "-m", "pip", "install", "--quiet", "--editable", ".[dev]"]
    if subprocess.call(install, cwd=ROOT):
        sys.exit("dev.py: pip could not install gisw; the next run starts afresh")
    stamp.write_bytes(wanted)


def main() -> int:
    if sys.version_info < OLDEST:
        needed, own = (".".join(map(str, version[:2])) for version in (OLDEST, sys.version_info))
        sys.exit(f"dev.py: gisw needs Python {needed} or later, and this is {own}")
    if not sys.argv[1:] or sys.argv[1] in ("-h", "--help"):
        sys.exit(__doc__)
    command, *arguments = sys.argv[1:]
    if command not in COMMANDS and not find(command):
        sys.exit(f"dev.py: there is no command {command!r}; try {', '.join(COMMANDS)}")
    prepare(command)
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    return subprocess.call([find(command) or str(BIN / command), *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"dev.py: {error}")
