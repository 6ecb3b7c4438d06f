"""solve, example, tables, diff and audit, as a user runs them."""

import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from icm_core import read
from icm_core.examples import example
from icm_lab.comparing import tables
from proofs_tests.support import oracle
from proofs_tests.support.files import EXAMPLES, fresh_icm, icm
from proofs_tests.support.profiles import LONG

WORKSHOP = EXAMPLES / "workshop.lp"


def document(*arguments, status=0, run=icm, **options):
    done = run(*arguments, "--json", **options)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)


def test_tables_give_the_true_optima_and_mark_the_approximate_one(table_cases):
    slope = {1: Fraction(6, 5), 2: Fraction(13, 16), 3: Fraction(47, 40)}
    report = document("tables")
    assert len(report["cases"]) == len(table_cases) == (15 if LONG else 6)
    for case in report["cases"]:
        truth = slope[case["example"]] * case["n"]
        assert Fraction(case["exact"]["objective"]) == Fraction(case["optimum"]) == truth
        assert case["float"]["objective"] == pytest.approx(float(truth), abs=1e-9)
        assert case["exact"]["status"] == case["float"]["status"] == "feasible"
        assert case["verdict"] == ("not optimal" if case["printed"] == "88.614421" else "optimal")
    assert [point["feasible"] for point in report["points"]] == [True] * 4


def test_a_misprinted_point_or_value_would_be_noticed():
    moved = tables.POINTS[0]._replace(coordinates="1 1 1 1 1 1 1 1 0 0")
    assert tables.check_point(moved).violation == Fraction(1, 40)
    assert tables.rerun(tables.CASES[5]._replace(printed="8")).verdict == "unattainable"


def test_examples_are_the_papers(tmp_path):
    (tmp_path / "e.lp").write_text(icm("example", 2, "--n", 3, "--integers", 1).stdout)
    problem = read(tmp_path / "e.lp")
    assert problem.integer == (True, False, False)
    third = Fraction(1, 3)
    assert oracle.system(problem)[0] == ([-third, 2 * third, 2 * third], Fraction(5, 8))
    assert [v.upper for v in example(1, 2).variables] == [Fraction("1.35"), Fraction("1.65")]
    assert [sum(example(3, n).integer) for n in (10, 11)] == [7, 7]


@pytest.mark.parametrize("twin", ["exact", "float"])
def test_solve_prints_a_table_or_json(twin):
    assert "cut-limit" in icm("solve", WORKSHOP, "--twin", twin).stdout
    # Only a process of its own shows that HiGHS prints nothing into the document.
    result = document(
        "solve", "-", "--twin", twin, "--edges", input=WORKSHOP.read_text(), run=fresh_icm
    )
    assert (result["format"], result["twin"], result["status"]) == (
        "icm-result/1",
        twin,
        "feasible",
    )
    assert isinstance(result["bound"], str if twin == "exact" else float)
    assert len(result["iterations"][0]["edges"]) == 3


def test_prove_writes_a_certificate_that_check_accepts(tmp_path):
    proof = tmp_path / "proof.vipr"
    result = document("solve", WORKSHOP, "--prove", "--certificate", proof, run=fresh_icm)
    assert (result["status"], result["objective"], result["bound"]) == (
        "optimal",
        *["7093/100"] * 2,
    )
    assert document("check", proof, "--model", WORKSHOP)["status"] == "optimal"


def test_prove_at_a_limit_keeps_the_methods_tighter_bound(tmp_path):
    plain = document("solve", WORKSHOP, "--max-cuts", 2)
    result = document("solve", WORKSHOP, "--prove", "--node-limit", 0)
    assert (result["status"], result["stop"]) == ("feasible", "node-limit")
    assert result["bound"] == plain["bound"]
    assert "certificate proves less" in result["notes"][-1]
    (tmp_path / "r.json").write_text(json.dumps(result))
    assert icm("check", tmp_path / "r.json", "--model", WORKSHOP).returncode == 0


def test_audit_of_text_and_of_a_result(tmp_path):
    cuts = ["--cut", "tables <= 5", "--cut", "2 tables <= 9"]
    valid, invalid = document("audit", WORKSHOP, *cuts, status=1)["audit"]
    assert (valid["verdict"], invalid["violation"], invalid["distance"]) == ("valid", "1", 0.5)
    assert invalid["witness"]["tables"] == "5"
    (tmp_path / "r.json").write_text(json.dumps(document("solve", WORKSHOP)))
    done = icm("audit", WORKSHOP, "--cuts", tmp_path / "r.json")
    assert (done.returncode, done.stdout.count("root-free test")) == (0, 3)


def test_diff_exits_1_only_beyond_epsilon0(tmp_path):
    assert "The twins agree throughout." in icm("diff", WORKSHOP, "--max-cuts", 1).stdout
    # Doubles near 3e6 are 5e-10 apart, so the plane misses the point. But (2.8) scales the row to
    # a right side of 1, where that is a violation near 1e-16, which Ax ≥ b − ε₀e lets pass.
    statuses = set()
    for k, epsilon0 in ((1, 1e-12), (1, 1e-20), (2, 1e-20), (3, 1e-20)):
        model = f"max\n x + 9 y\nst\nbounds\n x <= {k}000000.{k}\n y <= 1\ngeneral\n x y\nend\n"
        done = icm("diff", "-", "--json", "--epsilon0", epsilon0, input=model)
        removed = [a for a in json.loads(done.stdout)["audit"] if a["witness"]]
        sizes = [min(Fraction(a["violation"]), a["plane_distance"]) for a in removed]
        assert done.returncode == any(size > epsilon0 for size in sizes)
        statuses.add(done.returncode)
    assert statuses == {0, 1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.lp"], "missing.lp"),
        (["solve", WORKSHOP, "--node-limit", "3"], "needs --prove"),
        (["solve", WORKSHOP, "--twin", "float", "--prove"], "exact twin"),
        (["solve", WORKSHOP, "--twin", "float", "--epsilon0", "0"], "ε₀"),
        (["solve", WORKSHOP, "--prove", "--certificate", WORKSHOP], "it is the input"),
        (["solve", WORKSHOP, "--prove", "--certificate", "no/where.vipr"], "does not exist"),
        (["example", 4, "--n", 3], "Examples 1, 2 and 3"),
        (["audit", WORKSHOP], "--cut or --cuts"),
        (["audit", WORKSHOP, "--cuts", EXAMPLES.parent / "README.md"], "README.md, line"),
    ],
)
def test_bad_input_is_named_with_status_2(arguments, message, tmp_path):
    done = icm(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and "Traceback" not in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [["example", "1", "--n", "3"], ["solve", str(WORKSHOP)]])
def test_output_that_cannot_be_written_is_no_finding(arguments):
    command = [sys.executable, "-m", "icm_lab", *arguments]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.startswith("error: cannot write")) == (2, True)
    reader, writer = os.pipe()
    os.close(reader)
    assert subprocess.run(command, stdout=writer).returncode == 141
    os.close(writer)


def test_names_stay_text():
    model = "NAME\nROWS\n N obj\nCOLUMNS\n [red]x obj -1\nBOUNDS\n UP b [red]x 2\nENDATA\n"
    assert "[red]x = 2" in icm("solve", "-", input=model).stdout


def test_help_loads_no_solver():
    code = "import sys, icm_lab.cli; icm_lab.cli.app.build(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "typer" in loaded.split()
    assert not {"numpy", "gmpy2", "sympy", "hypothesis", "rich"}.intersection(loaded.split())
