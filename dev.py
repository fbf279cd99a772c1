"""Run a command in the project's own virtual environment, which is made on first use.

python3 dev.py gisw derive examples/div.gl
python3 dev.py pytest
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
BIN = HOME / ("Scripts" if os.name == "nt" else "bin")


def prepare() -> None:
    stamp, wanted = HOME / "installed.toml", (ROOT / "pyproject.toml").read_bytes()
    if not stamp.exists() or stamp.read_bytes() != wanted:
        print(f"Installing gisw into {HOME} ...", file=sys.stderr)
        venv.create(HOME, with_pip=True)
        install = [str(BIN / "python"), "-m", "pip", "install", "--quiet", "--editable", ".[dev]"]
        if subprocess.call(install, cwd=ROOT):
            sys.exit("pip could not install gisw")
        stamp.write_bytes(wanted)


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    prepare()
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    sys.exit(subprocess.call([str(BIN / sys.argv[1]), *sys.argv[2:]]))
