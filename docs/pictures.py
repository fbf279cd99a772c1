"""Draw the pictures of the README and the docs."""

from pathlib import Path

import gisw

DOCS = Path(__file__).parent
EXAMPLES = DOCS.parent / "examples"

gisw.derive(EXAMPLES / "div.gl").save(DOCS / "div.svg")
gisw.derive(EXAMPLES / "div-runs-dry.gl").plot(DOCS / "div-runs-dry.svg")
gisw.derive(EXAMPLES / "stream.gl").plot(DOCS / "stream.svg", panels="timeline")
gisw.derive(EXAMPLES / "jobs.gl").plot(DOCS / "jobs.svg")
