"""A whole language in LaTeX, and the signs and letters in it."""

import subprocess

import pytest
from helpers import needs, run
from matplotlib.image import imread

from generalized.results.display import Style
from reports.formulas import formula
from reports.tex import mathematics

pytestmark = needs("pdflatex", "lualatex", "pdftotext")


def latex_of(text, folder):
    (folder / "language.gis").write_text(text, encoding="utf-8")
    ran = run("rules", folder / "language.gis", "--format", "tex")
    assert ran.status == 0, ran.err
    return ran.out


def typeset(latex, folder, engine="pdflatex"):
    (folder / "main.tex").write_text(latex, encoding="ascii")
    command = [engine, "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    log = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert log.returncode == 0 and "Overfull" not in log.stdout, log.stdout[-1500:]
    return subprocess.check_output(["pdftotext", "main.pdf", "-"], cwd=folder, text=True)


def with_notation(text):
    return f'notation p(A) "{text} A"\nrule r:\n  ---\n  p(0)\n'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Out1", r"$\giswword{Out}_{1}$"),
        ("σ'ₙ₋₁", r"${\sigma}^{\prime{}}_{n{-}1}$"),
        ("v₂'", r"$v^{\prime{}}_{2}$"),
        ("größe", r"$\giswword{gr{\"o}{\ss}e}$"),
        ("p /\\ q", r"$p\;{\giswsign{\wedge}{\giswglyph{2227}}}\;q$"),
    ],
)
def test_a_formula(text, expected):
    assert mathematics(formula([("term", text)], Style())) == expected


def test_a_grade_has_its_index():
    runs = formula([("term", "x^r₁")], Style(has_grades=True))
    assert mathematics(runs) == "$x^{r{}_{1}}$"


def test_a_backslash_is_a_lambda_only_before_a_phrase(tmp_path):
    grammar = r'''grammar """
    ?start: "/\\" N "." start -> big | N "\\" N -> minus
    N: /[0-9]/
    """
    '''
    latex = latex_of(grammar + with_notation("!"), tmp_path)
    assert r"\Lambda" in latex and r"\backslash" in latex and r"\lambda" not in latex


def test_no_sign_is_shown_by_its_code(tmp_path):
    text = typeset(latex_of(with_notation("⊨ ↝ ≔ ∷ • ⟪ ⟫ ⦃ ⨾ größe łódź ж"), tmp_path), tmp_path)
    assert "U+" not in text and "ße" in text


def test_a_property_has_each_of_its_lines(tmp_path):
    claims = "".join(f"  p([claim{i}, {', '.join('x' * 12)}])\n" for i in range(4))
    latex = latex_of(f"{with_notation('!')}property long:\n  ---\n{claims}", tmp_path)
    text = typeset(latex, tmp_path)
    assert "Properties" in text and all(f"claim{i}" in text for i in range(4))


@pytest.mark.parametrize("engine", ["pdflatex", "lualatex"])
def test_a_sign_that_tex_lacks_is_drawn(engine, tmp_path):
    def ink(sign):
        typeset(latex_of(with_notation(sign), tmp_path), tmp_path, engine)
        command = ["pdftoppm", "-singlefile", "-png", "-H", "300", "main.pdf", "page"]
        subprocess.run(command, cwd=tmp_path, check=True)
        return (imread(tmp_path / "page.png")[..., 0] < 0.5).sum()

    assert 50 < ink("⬤") - ink("⬡") < 400  # they are about as wide, and one is filled


@pytest.mark.long
def test_a_long_language_breaks_over_pages(tmp_path):
    words = ", ".join(f"word{i}" for i in range(80))
    parts = [f"sort big ::= leaf | {' | '.join(f'form{i}(big, big)' for i in range(400))}"]
    parts += [f"function f({i}) = [{words if i == 0 else ''}]" for i in range(150)]
    parts += [f"rule r{i}:\n  p({i})\n  ---\n  p({i + 1})" for i in range(500)]
    parts += [f"rule wide:\n  p([{words}])\n  ---\n  p([0, {words}])\n"]
    text = typeset(latex_of("\n".join(parts), tmp_path), tmp_path)
    assert text.count("\f") > 5 and text.count("word79") == 3
    assert "form399" in text and "(149)" in text and "p(500)" in text.replace(" ", "")
