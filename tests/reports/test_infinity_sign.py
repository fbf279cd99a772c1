"""Only the grade `inf` is shown as ∞. A user's name that resembles it stays as it was written."""

from helpers import algebra, run

from semantics.graded.measures.axes import panels


def test_on_an_axis():
    levels = algebra("ext(lattice(info < minfo))")
    [(axis, _)] = panels(levels, levels.elements())
    assert axis.levels[-3:] == ["info", "minfo", "∞"]


def test_in_a_type(tmp_path):
    (path := tmp_path / "a.gl").write_text(
        "algebra linear\nresource y^inf : inf + neg_inf = neg_inf\nmain = <^inf y, unit>"
    )
    shown = run("check", path, "--full").out
    assert ": (inf + neg_inf)^∞" in shown and "neg_∞" not in shown
