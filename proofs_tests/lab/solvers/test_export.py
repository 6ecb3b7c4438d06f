"""The solver sees the user's model, and the report says what it does not see."""

import importlib
import json
import shutil
import sys
from dataclasses import replace

import highspy
import pytest

from icm_core import InputError, Problem, Row, Variable, read
from icm_core.formats.files import read_file
from icm_lab import judge
from icm_lab.solvers import export
from proofs_tests.lab.solvers.support import CASES, MODEL, file_of
from proofs_tests.support.files import fresh_icm

ORDERED = CASES / "entry-order.mps"


def matrix(highs):
    lp = highs.getLp()
    a = lp.a_matrix_
    return lp.col_names_, lp.row_names_, list(a.start_), list(a.index_), list(a.value_)


def as_highs_reads(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    return matrix(highs)


@pytest.mark.parametrize("name", ["entry-order.mps", "empty-rows.mps"])
def test_highs_gets_the_matrix_that_it_would_read_from_the_users_file(name, tmp_path):
    """HiGHS 1.14.0 fails on each file, but not with sorted entries and no empty rows."""
    source, wanted = read_file(CASES / name), as_highs_reads(CASES / name)
    binding = importlib.import_module("icm_lab.solvers.bindings.highs")
    assert matrix(binding.loaded(export.plain(source.problem, source.order), {}, 1.0)) == wanted
    given = export.for_program(source.problem, source, "mps")
    (tmp_path / "m.mps").write_bytes(given.data)
    assert (as_highs_reads(tmp_path / "m.mps"), given.changes) == (wanted, ())


def test_a_rows_terms_keep_their_order(tmp_path):
    source = read_file(file_of("Min\n a + b + c\nst\n r: c + a + b >= 1\nEnd", tmp_path, "m.lp"))
    assert list(export.plain(source.problem, source.order)["rows"][0][3]) == [2, 0, 1]
    assert b"r: c + a + b >= 1" in export.for_program(source.problem, source, "lp").data


def test_a_smaller_model_keeps_the_order_as_it_is(tmp_path):
    source = read_file(ORDERED)
    smaller = replace(source.problem, rows=source.problem.rows[:2])
    format, data = export.as_it_is(smaller, source).file()
    (path := tmp_path / f"m.{format}").write_bytes(data)
    assert read(path) == smaller
    assert as_highs_reads(path)[3][:2] == [1, 0]


def test_each_change_is_reported():
    problem = Problem(
        [Variable("a b", "1/3", 4, integer=True), Variable("y")],
        [Row("range", {0: 1, 1: 1}, 1, 3), Row("free", {0: 1}), Row("empty", {}, upper=1)],
        [1, 2],
        "max",
        7,
    )
    shared = "renamed 1 variable", "rounded 1 fraction that no decimal spells"
    assert export.for_library(problem, None, integral_bounds=True).changes == (
        *shared,
        "rounded the bounds of 1 integer variable inwards",
    )
    assert export.for_program(problem, None, "mps").changes == (
        *shared,
        "dropped 1 free row",
        "left out the objective's constant",
        "negated the objective, to minimise",
    )
    assert "wrote 1 range as two rows" in export.for_program(problem, None, "lp").changes
    assert export.for_program(MODEL, None, "lp").changes == ()


def test_as_it_is_a_program_gets_the_users_very_bytes(tmp_path):
    program = "import shutil, sys; shutil.copy(*sys.argv[1:3]); shutil.copy(*sys.argv[3:])"
    command = [sys.executable, "-S", "-c", program, "{model}", tmp_path / "seen"]
    command += [CASES / "renamed.sol", "{solution}"]
    words = " ".join(f'"{word}"' for word in command)
    done = fresh_icm("judge", CASES / "renamed.lp", "--as-is", "--json", "--command", words)
    document = json.loads(done.stdout)
    assert (document["verdict"], document["changes"]) == ("right", [])
    assert (tmp_path / "seen").read_bytes() == (CASES / "renamed.lp").read_bytes()


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK's program glpsol is not installed")
def test_a_program_is_not_blamed_for_refusing_a_file(tmp_path):
    problem = replace(MODEL, rows=(replace(MODEL.rows[0], name="too_long_for_fixed_mps"),))
    command = "glpsol --mps {model.mps} -w {solution}"
    report = judge(problem, command=command)
    assert (report.verdict, report.changes[0]) == ("right", "renamed 1 row")
    (path := tmp_path / "m.mps").write_bytes(export.for_program(problem, None, "mps").data)
    assert judge(path, command=command, as_is=True).verdict == "undecided"


@pytest.mark.parametrize(
    ("model", "arguments", "words"),
    [
        (MODEL, {"solver": "highs"}, "needs the model as the path"),
        (ORDERED, {"solver": len}, "a function is given the model"),
        (ORDERED, {"command": "true {model.lp} {solution}"}, "is MPS"),
    ],
)
def test_what_cannot_be_given_as_it_is(model, arguments, words):
    with pytest.raises(InputError, match=words):
        judge(model, as_is=True, **arguments)
