"""The search, the shrinker and their commands."""

import json
import os
import shlex
import shutil
from fractions import Fraction

import highspy
import pytest
from typer.testing import CliRunner

import icm_lab
from icm_core import InputError, Problem, Row, Variable, read, write
from icm_core.formats.scaling import has_fractions
from icm_lab.cli import app
from icm_lab.cli.commands.hunt import command
from icm_lab.hunting import Property, check, shrink
from icm_lab.hunting import cut_properties as cuts
from icm_lab.hunting.saving import Commands, Folder
from proofs_tests.lab.hunting.test_properties import STRICT_OBJECTIVE, model, removal, vector
from proofs_tests.support import oracle
from proofs_tests.support.files import EXAMPLES, fresh_icm
from proofs_tests.support.profiles import LONG

FAULTY = f"{EXAMPLES}/gomory_faulty.py:separate"


def run(*arguments):
    """The command in this process, which spares a start; bad input raises."""
    return CliRunner().invoke(app.build(), list(map(str, arguments)), catch_exceptions=False)


def ring(n):
    """A connected packing model, three in four variables integer, with fractional capacities."""
    variables = [Variable(f"x{j}", 0, 4, integer=j % 4 < 3) for j in range(n)]
    rows = [
        Row(f"r{i}", {i: 2 + i % 3, (i + 1) % n: 1 + i % 2, (i + 6) % n: 1}, upper=5.5 + i % 5)
        for i in range(n)
    ]
    return Problem(variables, rows, [3 + 5 * j % 7 for j in range(n)], "max")


@pytest.mark.parametrize("seed", [1, 3] if LONG else [3])
def test_a_hunt_refutes_a_claim_with_a_small_model_in_the_papers_class(seed):
    report = icm_lab.hunt("theorem-2-vertex", seed=seed)
    problem = report.problem
    assert not report.finding.caveats and 4 >= len(problem.variables) > sum(problem.integer) > 1
    assert max(abs(v) for a, b in oracle.system(problem) for v in (*a, b)) <= 9
    assert oracle.optimum(problem)[0] == "optimal"


def test_one_seed_gives_one_result_in_any_process_and_leaves_no_litter(tmp_path, monkeypatch):
    """This process has loaded other modules, another hash seed and a Hypothesis profile."""
    for name in ("here", "there"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "here")
    words = ["hunt", "float-cut-valid", "--examples=100", "--family=plain", "--max-variables=3"]
    words.append("--json")
    here = run(*words)
    there = fresh_icm(
        *words, cwd=tmp_path / "there", env=os.environ | {"PYTHONHASHSEED": "7", "CI": "1"}
    )
    assert (here.exit_code, there.returncode) == (1, 1)
    assert json.loads(here.stdout) == json.loads(there.stdout)
    files = sorted(path.name for path in (tmp_path / "there").rglob("*"))
    assert files == ["float-cut-valid.json", "float-cut-valid.lp", "out"]

    problem, record = read("out/float-cut-valid.lp"), json.loads(here.stdout)["finding"]
    point = vector(problem, record["witness"]["point"])
    assert oracle.is_feasible(problem, point)
    assert removal(problem, record["witness"]["cut"], point) == pytest.approx(
        record["distance"], rel=1e-9, abs=0
    )


def test_the_planted_fault_is_caught_shrunk_and_replayed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "gomory_faulty.py", "it's mine.py")
    options = ["--separator", "it's mine.py:separate", "--out", "a $b/c d", "--json"]
    result = run("hunt", "separator-valid", *options)
    report = json.loads(result.stdout)
    assert (result.exit_code, report["found"]) == (1, True)
    problem = read(report["model"])
    assert len(problem.variables) <= 2 and len(problem.rows) <= 1
    assert any(b.denominator > 1 for _, b in oracle.system(problem))
    assert highspy.Highs().readModel(report["model"]) == highspy.HighsStatus.kOk

    record = json.loads((tmp_path / report["witness"]).read_text())
    assert (record["format"], record["replay"]) == ("icm-witness/1", report["replay"])
    replay = shlex.split(report["replay"])[1:]
    assert json.loads(run(*replay, "--json").stdout)["finding"] == report["finding"]
    assert json.loads(run(*shlex.split(report["rerun"])[1:], "--json").stdout) == report
    fixed = run(*replay[:-1], "it's mine.py:repaired")
    assert fixed.exit_code == 0 and "holds on" in fixed.stdout


def test_a_correct_separator_is_not_accused(tmp_path):
    separator = f"{EXAMPLES}/gomory_exact.py:separate"
    options = ["--separator", separator, "--examples", 40, "--out", tmp_path / "out", "--json"]
    result = run("hunt", "separator-valid", *options)
    report = json.loads(result.stdout)
    assert (result.exit_code, report["found"], report["model"]) == (0, False, None)
    assert report["audits"] > 20 and not (tmp_path / "out").exists()


def test_a_separator_that_raises_is_reported_with_its_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "noisy_cuts.py").write_text(
        "print('loading')\n"
        "def f(cone):\n"
        "    print('called')\n"
        "    return [([0] * len(cone.vertex), -abs(1 / x)) for x in cone.vertex]\n"
    )
    result = run("hunt", "separator-valid", "--separator", "noisy_cuts:f", "--json")
    report = json.loads(result.stdout)
    assert report["finding"]["kind"] == "separator-ZeroDivisionError"
    assert "noisy_cuts.py" in report["finding"]["witness"]["traceback"]
    assert len(read(report["model"]).variables) == 2


def test_a_fault_that_needs_an_earlier_cut_is_found_in_the_second_round():
    def separator(cone):
        late = any(row.label == "ge:cut" for row in cone.rows)
        return [([-1, 0, 0], 1)] if late else [([-4, 0, 0], -1)]

    witness = check("separator-valid", STRICT_OBJECTIVE, separator=separator).finding.witness
    assert witness["round"] == 2
    assert witness["added_rows"] == {"cut": {"coefficients": {"x1": "-4"}, "rhs": "-1"}}


def test_the_worst_hunt_keeps_half_of_the_largest_violation():
    seen = []

    def progress(report):
        if report.found and not report.shrink_checks:
            seen.append(report.finding.distance)

    def separator(cone):
        return [([-1] + [0] * (len(cone.vertex) - 1), 0)]

    options = {"separator": separator, "family": "plain", "examples": 30, "progress": progress}
    report = icm_lab.hunt("separator-valid", worst=True, **options)
    assert seen == sorted(seen) and seen[-1] > 2
    assert seen[-1] / 2 <= report.finding.distance < seen[-1]


def test_sixty_variables_shrink_to_a_handful(tmp_path):
    source = tmp_path / "large.mps"
    write(ring(60), source)
    before = source.read_bytes()
    options = ["--property", "separator-valid", "--separator", FAULTY, "--out", tmp_path, "--json"]
    result = run("shrink", source, *options)
    report = json.loads(result.stdout)
    assert (result.exit_code, report["before"]["variables"]) == (1, 60)
    problem, witness = read(report["model"]), report["finding"]["witness"]
    assert len(problem.variables) <= 3 and source.read_bytes() == before
    point, a = vector(problem, witness["point"]), vector(problem, witness["cut"]["coefficients"])
    assert oracle.is_feasible(problem, point)
    assert oracle.dot(a, point) < Fraction(witness["cut"]["rhs"])


def test_shrinking_stays_in_the_class_and_leaves_numbers_that_solvers_read():
    problem = model([7, 0, 0, 0], [("7/3", 0, 0, 0, "10/3")], [(-5, 8), (0, 6), (2, 9), (0, "1/7")])
    small = shrink("edge-formula", problem).problem
    assert (len(small.variables), sum(small.integer), has_fractions(small)) == (3, 2, False)


@pytest.mark.parametrize("hair", [1e-15, 2e-6])
def test_shrinking_does_not_trade_a_gross_fault_for_a_hair(hair):
    def separator(cone):
        depth = 0.5 if len(cone.vertex) > 2 else hair
        return [([1] + [0] * (len(cone.vertex) - 1), cone.problem.variables[0].lower + depth)]

    report = shrink("separator-valid", STRICT_OBJECTIVE, separator=separator)
    assert report.finding.distance == 0.5


def test_ctrl_c_leaves_the_best_so_far_on_disk(tmp_path):
    folder = Folder(str(tmp_path), "best", Commands("separator-valid", [], []))

    def progress(report):
        folder.save(report)
        if report.found and len(report.problem.variables) < 10:
            raise KeyboardInterrupt

    report = shrink("separator-valid", ring(12), separator=FAULTY, progress=progress)
    assert report.stop == "interrupted" and read(tmp_path / "best.lp") == report.problem
    assert check("separator-valid", report.problem, separator=FAULTY).state == "fails"


def test_ctrl_c_inside_a_solver_ends_the_hunt(monkeypatch):
    """The twin catches it and returns, so the hunt has to notice."""

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(cuts.icm_float.relaxation, "reduce", interrupt)
    report = icm_lab.hunt("float-cut-valid")
    assert (report.stop, report.tally.models) == ("interrupted", 0)


def test_a_crash_of_our_own_is_raised_with_its_model_and_is_no_counterexample(monkeypatch):
    monkeypatch.setattr(cuts.icm_float, "solve", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError) as caught:
        icm_lab.hunt("float-cut-valid")
    assert "Subject To" in caught.value.__notes__[0]


def test_a_time_limit_ends_a_hunt():
    assert icm_lab.hunt("exact-cut-valid", time_limit=0).stop == "time-limit"


def test_a_model_that_does_not_fail_is_not_shrunk(tmp_path):
    out = tmp_path / "out"
    result = run("shrink", EXAMPLES / "workshop.lp", "--property", "exact-cut-valid", "--out", out)
    assert result.exit_code == 0 and not out.exists()
    assert "holds on" in result.stdout and "no failure to shrink" in result.stdout


def test_shrink_never_writes_over_its_input(tmp_path):
    source = tmp_path / "a.lp"
    write(STRICT_OBJECTIVE, source)
    (tmp_path / "a-shrunk.lp").symlink_to(source)
    with pytest.raises(InputError, match="it is the input"):
        run("shrink", source, "--property", "plane-form", "--out", tmp_path)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["plane-form", "--out", EXAMPLES / "workshop.lp" / "x"], "is not a folder"),
        (["plane-form", "--replay", EXAMPLES / "workshop.lp", "--seed", 1], "takes no --seed"),
        (["plane-form", "--worst"], "none is the worst"),
        (["plane-form", "--family", "hard"], "the family must be"),
    ],
)
def test_bad_usage_is_refused_before_the_search(words, message):
    with pytest.raises(InputError, match=message):
        run("hunt", *words)


def test_the_help_and_the_manual_name_every_property():
    manual = (EXAMPLES.parent / "docs/reference/hunts.md").read_text(encoding="utf-8")
    assert all(name in command.__doc__ and f"| `{name}` |" in manual for name in Property)
