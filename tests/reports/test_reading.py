"""The terminal says how to read a judgement, and its legend says nothing idle."""

import pytest
from helpers import EXAMPLES

import gisw


@pytest.mark.parametrize(
    ("name", "options", "form"),
    [
        ("div.gl", {}, "e | ρ ⇒_r v | ρ′"),
        ("div.gl", {"semantics": "erased"}, "e ⇒ v"),
        ("gcd.imp", {}, "⟨C1, C2⟩ ⇒ V"),
    ],
)
def test_one_line_explains_the_judgement(name, options, form):
    assert str(gisw.derive(EXAMPLES / name, **options)).count(f"\nRead {form} as: ") == 1


def test_no_name_is_explained_by_itself():
    text = str(gisw.derive(EXAMPLES / "server.gl"))
    assert "= serve\n" not in text and "= conn unit\n" in text
