"""Run a command in the project's own virtual environment, which is made on first use.

python3 dev.py gisw derive examples/div.gl
python3 dev.py pytest

Only what the command needs is installed: the server waits until `gisw serve` is first run,
the test tools until pytest is, and the linters until one of them is.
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
OLDEST = (3, 11)

# The stamp exists only while the install is whole. Its first line is what pip was asked for,
# and the rest is a copy of pyproject.toml as it was then.
STAMP = HOME / "installed"

# What pip can be asked for, and its name in a message. Each includes those before it.
REQUIREMENTS = {
    ".": "gisw and its libraries",
    ".[serve]": "gisw, with the server and the editor of its page",
    ".[test]": "gisw and the test tools",
    ".[dev]": "gisw, the test tools and the linters",
}
COMMANDS = {
    "gisw": ".",
    "pytest": ".[test]",
    "python": ".",
    "python3": ".",
    "pip": ".",
    "ruff": ".[dev]",
    "mypy": ".[dev]",
    "lint-imports": ".[dev]",
}


def find(command: str) -> "str | None":
    """Return the path of a command in the environment, if it is there."""
    return shutil.which(command, path=str(BIN))


def say(message: str) -> None:
    print(f"dev.py: {message}", file=sys.stderr, flush=True)


def includes(installed: str, needed: str) -> bool:
    """Tell whether one requirement brings all that another does."""
    order = list(REQUIREMENTS)
    return order.index(installed) >= order.index(needed)


def prepare(command: str, *arguments: str) -> None:
    """Install what the command needs, unless it is there and up to date."""
    is_serving = command == "gisw" and arguments[:1] == ("serve",)
    needed = ".[serve]" if is_serving else COMMANDS.get(command, ".")
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    stamp = STAMP.read_text(encoding="utf-8") if STAMP.exists() else ""
    installed, _, installed_project = stamp.partition("\n")

    if installed not in REQUIREMENTS or not find("python"):
        install(needed, project, afresh=True)
    elif not includes(installed, needed):
        install(needed, project, afresh=False)
    elif not find(command):
        install(installed, project, afresh=True)
    elif installed_project != project:
        install(installed, project, afresh=False)


def install(requirement: str, project: str, afresh: bool) -> None:
    """Run pip, and stamp the environment if it succeeds.

    A damaged environment must be made afresh, since pip takes a package that is half there
    for installed.
    """
    STAMP.unlink(missing_ok=True)
    if afresh:
        say(f"making a virtual environment in {HOME}")
        venv.create(HOME, clear=True, with_pip=True)
    say(f"installing {REQUIREMENTS[requirement]}; later runs skip this")
    # Python compiles a module when it is first imported, and most of these never are.
    options = ["--no-compile", "--disable-pip-version-check", "--editable", requirement]
    pip = [str(BIN / "python"), "-m", "pip", "install", *options]
    # pip reports on standard error, so that standard output is the command's alone.
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("dev.py: pip could not install gisw; the next run starts afresh")
    STAMP.write_text(f"{requirement}\n{project}", encoding="utf-8")
    say("installed\n")


def main() -> int:
    if sys.version_info < OLDEST:
        needed, own = (".".join(map(str, version[:2])) for version in (OLDEST, sys.version_info))
        sys.exit(f"dev.py: gisw needs Python {needed} or later, and this is {own}")
    if not sys.argv[1:] or sys.argv[1] in ("-h", "--help"):
        sys.exit(__doc__)
    command, *arguments = sys.argv[1:]
    if command not in COMMANDS and not find(command):
        sys.exit(f"dev.py: there is no command {command!r}; try {', '.join(COMMANDS)}")
    prepare(command, *arguments)
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    return subprocess.call([find(command) or str(BIN / command), *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"dev.py: {error}")
