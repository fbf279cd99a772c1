"""How long `gisw test` takes to find and shrink each planted bug, as a whole process.

python3 dev.py python benchmarks/mutants.py [--seeds N] [--timeout S] [PART OF A NAME ...]
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CASES = Path(__file__).resolve().parents[1] / "tests" / "cases" / "mutants"


def size(text: str) -> int:
    return len(re.findall(r"\w+", text))


def tried(rules: Path, seed: int, timeout: str) -> str:
    command = [sys.executable, "-m", "gisw", "test", rules, "--format", "json"]
    start = time.perf_counter()
    ran = subprocess.run([*command, "--seed", str(seed), "--timeout", timeout], capture_output=True)
    seconds, [found] = time.perf_counter() - start, json.loads(ran.stdout)["properties"]
    if found["verdict"] != "refuted":
        return "missed"
    return f"{seconds:.1f} s, size {size(found['counterexample']['E'])}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--timeout", default="10")
    parser.add_argument("names", nargs="*")
    options = parser.parse_args()
    seeds = range(1, options.seeds + 1)
    print("| Bug | After | Witness |", *(f"Seed {seed} |" for seed in seeds))
    print("|---" * (3 + len(seeds)) + "|")
    for line in (CASES / "mutants.jsonl").read_text(encoding="utf-8").splitlines():
        mutant = json.loads(line)
        if options.names and not any(part in mutant["name"] for part in options.names):
            continue
        text = (CASES / mutant["file"]).read_text(encoding="utf-8")
        for old, new in mutant["edit"]:
            text = text.replace(old, new)
        with tempfile.TemporaryDirectory() as folder:
            (rules := Path(folder, "rules.gis")).write_text(text, encoding="utf-8")
            cells = [tried(rules, seed, options.timeout) for seed in seeds]
        about = mutant["name"], mutant["after"], f"size {size(mutant['witness'])}"
        print("|", " | ".join([*about, *cells]), "|", flush=True)


if __name__ == "__main__":
    main()
