"""What the pictures are drawn from, and that `icm plot` writes them."""

import sys
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import icm_exact
from icm_core import InputError, Problem, Row, Variable, read
from icm_core.examples import example
from icm_core.inequalities import inequalities
from icm_lab import diff
from icm_lab.plots.canvas import require_picture
from icm_lab.plots.geometry import body_outline, edge_ends, shadow
from icm_lab.plots.picture import draw, plot
from proofs_tests.support.files import EXAMPLES, fresh_icm


def picture(problem, path, view=None, removed=()):
    runs = diff(problem, max_cuts=2, audit_time=0)
    return draw(str(path), problem, [runs.exact, runs.float], runs.exact, removed, view)


def test_the_shadow_is_the_exact_projection():
    pyramid = inequalities(read(EXAMPLES / "never-ends.lp"))  # y, x1, x2
    assert set(shadow(pyramid, 3, [1, 2], ((-5, 5), (-5, 5)))) == {(0, 0), (2, 0), (0, 2)}
    side = {(0, 0), (2, 0), (Fraction(1, 2), Fraction(1, 2))}
    assert set(shadow(pyramid, 3, [1, 0], ((-5, 5), (-5, 5)))) == side
    assert shadow(pyramid, 3, [1, 2], ((7, 8), (7, 8))) == []


def test_edges_end_on_the_cylinder():
    variables = [Variable("x", 0, "2.3", True), Variable("y", 0, "1.4", True)]
    first = icm_exact.solve(Problem(variables, [], [3, 2], "max")).iterations[0]
    assert edge_ends(first, 9).ravel() == pytest.approx([1.8, 1.4, 2.3, 0.9])


@pytest.mark.parametrize(
    ("problem", "views"),
    [
        (read(EXAMPLES / "blend.mps"), ["plane", "space", "progress"]),
        (example(3, 3, 1), ["space", "progress"]),
        (example(1, 3, 3), ["space", "progress"]),
        (example(3, 6), ["progress"]),
    ],
)
def test_each_view_that_applies_is_drawn(problem, views, tmp_path):
    assert picture(problem, tmp_path / "p.png") == views
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_names_stay_text_and_removed_points_are_shown(tmp_path):
    names = [r"$\nope$", "<a>&"]
    problem = Problem([Variable(name, 0, "1.5", True) for name in names], [], [1, 2], "max")
    picture(problem, tmp_path / "p.svg", "plane", [dict.fromkeys(names, 1)])
    assert ElementTree.parse(tmp_path / "p.svg").getroot().tag.endswith("svg")
    assert "lost to a float cut" in (tmp_path / "p.svg").read_text(encoding="utf-8")


def test_what_cannot_be_drawn_is_named_and_writes_nothing(tmp_path, monkeypatch):
    empty = Problem([Variable("x")], [Row("r", {0: 1}, upper=-1)], [1])
    with pytest.raises(InputError, match="no vertex"):
        picture(empty, tmp_path / "p.png")
    with pytest.raises(InputError, match="needs 2 integer variables"):
        picture(example(3, 6), tmp_path / "p.png", "plane")
    with pytest.raises(InputError, match=r"\.png or \.svg"):
        require_picture(str(tmp_path / "p.jpg"))
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match=r"\[plot\]"):
        require_picture(str(tmp_path / "p.png"))
    assert not list(tmp_path.iterdir())


def test_the_command(tmp_path):
    done = fresh_icm("plot", EXAMPLES / "workshop.lp", "-o", tmp_path / "w.SVG", "--twin", "float")
    assert (done.returncode, done.stderr) == (0, "")
    assert "float twin" in (tmp_path / "w.SVG").read_text(encoding="utf-8")


def test_the_body_of_another_family_is_drawn(tmp_path):
    variables = [Variable("x", 0, "2.3", True), Variable("y", 0, "1.4", True)]
    problem = Problem(variables, [], [3, 2], "max")
    first = icm_exact.solve(problem, cut_family="diamond").iterations[0]
    x, y = body_outline(problem, first, 9).T
    assert 0.3 * abs(x - 2.3) + 0.4 * abs(y - 1.4) == pytest.approx(0.25)

    workshop = read(EXAMPLES / "workshop.lp")  # its first reduced cut splits on chairs + 2 tables
    first = icm_exact.solve(workshop, cut_family="reduced").iterations[0]
    outline = body_outline(workshop, first, 1e6)
    assert {round(x + 2 * y, 6) for x, y in outline if abs(x) < 100} == {11, 12}
    path = tmp_path / "reduced.svg"
    plot(str(path), workshop, "exact", "reduced", None, print, max_cuts=2, time_limit=None)
    assert "body of cut 1" in path.read_text() and "cylinder" in path.read_text()
