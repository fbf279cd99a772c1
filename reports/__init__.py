"""A result as text, JSON and pictures. Nothing here knows a language.

A derivation goes through these steps on its way to a reader. `rows` puts each node into words.
`outline` chooses the rows that are shown, and groups them into parts. For a figure, `figures` and
`fitting` then make the parts fit a page. `formats` lists the modules that write the result.

A plot shows a run rather than its derivation, and `panels` chooses what it shows.
"""

from pkgutil import extend_path

# Python prefers this package to a user's folder of its name that has no `__init__.py`.
__path__ = extend_path(__path__, __name__)
