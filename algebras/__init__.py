"""Grade algebras, and the grade contexts and grade graphs over them."""

from pkgutil import extend_path

# Python prefers this package to a user's folder of its name that has no `__init__.py`.
__path__ = extend_path(__path__, __name__)
