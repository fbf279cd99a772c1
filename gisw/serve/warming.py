"""What a worker does before its first job, so that the job does not wait for imports and fonts.

Importing this module does it, since that is all that a fork server can be asked to do.
"""

from gisw import api
from gisw.serve.worker import work
from reports import formats

__all__ = ["work"]

formats.plot(api.derive(source="resource y = unit main = y; unit")._finding, "svg")
api.derive(source="\\x. x", lang="lambda").render("text")
