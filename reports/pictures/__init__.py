"""All that is drawn with matplotlib.

Pictures need no backend, but matplotlib refuses to load if MPLBACKEND names one that it lacks.
"""

import os
import sys
from contextlib import suppress

if "matplotlib" not in sys.modules and (_wanted := os.environ.get("MPLBACKEND")):
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _wanted
    with suppress(ValueError):  # the user's own plots still get the backend that was asked for
        matplotlib.rcParams["backend"] = _wanted
