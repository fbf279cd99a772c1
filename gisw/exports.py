"""What `gisw` exports of the other packages. `clashes` cannot redirect its `__init__`'s imports."""

from algebras.custom import Algebra
from generalized.kernel.errors import InputError, require
from gisw import tracebacks
from semantics.python import Language, known, rule, term

__all__ = ["Algebra", "InputError", "Language", "known", "require", "rule", "term"]

InputError.__module__ = "gisw"  # a pickle names it, and this name holds whatever clashes
# IPython asks an exception for this. It is set here, so that the kernel knows nothing of notebooks.
InputError._render_traceback_ = tracebacks.for_ipython  # type: ignore[attr-defined]
