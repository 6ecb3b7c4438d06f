import json
import shutil
import subprocess
import sys
from dataclasses import replace

import cbcbox
import highspy
import pyscipopt
import pytest
from gmpy2 import mpq

from icm_core import InputError, Problem, Row, Variable, read, write
from icm_lab import judge
from icm_lab.solvers.bug_reports import script
from icm_lab.solvers.solution_files import read_solution
from proofs_tests.lab.solvers.support import EMPTY, MODEL, file_of, run_without_the_project
from proofs_tests.support.files import fresh_icm, icm

# The maximum is 2/7, at (0, 2/7).
SEVENTHS = Problem(
    [Variable("n", 0, 1, integer=True), Variable("y")],
    [Row("r", {0: 1, 1: 7}, upper=2)],
    [-1, 1],
    "max",
)
# As Gurobi 14 and the shell of SCIP 10 wrote them.
GUROBI = """# Solution for model obj
# Objective value = 2.8571428571428570e-01
n 0
y 2.8571428571428570e-01
"""
SCIP_SHELL = """solution status: optimal solution found
objective value:                    0.285714285714286
y                                   0.285714285714286 \t(obj:1)
"""
# In the shape of the files that CPLEX writes, and of cuOpt's solution_writer.cu.
CPLEX = """<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header problemName="m.lp" objectiveValue="0.2857142857142857" solutionStatusValue="101"
   solutionStatusString="integer optimal solution" writeLevel="1"/>
 <quality epInt="1.0000000000000001e-05" epRHS="9.9999999999999995e-07"/>
 <variables>
  <variable name="n" index="0" value="-0"/>
  <variable name="y" index="1" value="0.2857142857142857"/>
 </variables>
</CPLEXSolution>
"""
CUOPT = "# Status: Optimal\n# Objective value: 0.285714285714285698\nn 0\ny 0.285714285714285698\n"


def by_glpk(flag, *more):
    def run(model, solution):
        if shutil.which("glpsol") is None:
            pytest.skip("GLPK's program glpsol is not installed")
        subprocess.run(["glpsol", "--lp", model, *more, flag, solution], timeout=120)

    return run


def by_highs(style):
    def run(model, solution):
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(model)
        highs.run()
        highs.writeSolution(solution, style)

    return run


def by_scip(model, solution):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(model)
    scip.optimize()
    scip.writeBestSol(solution)


def by_cbc(*flags):
    return lambda model, solution: subprocess.run(
        [cbcbox.cbc_bin_path(), model, *flags, "-solve", "-solution", solution], timeout=120
    )


def written(problem, solver, folder):
    write(problem, folder / "m.lp")
    solver(str(folder / "m.lp"), str(folder / "m.sol"))
    return folder / "m.sol"


@pytest.mark.parametrize(
    ("source", "style", "claim"),
    [
        (by_highs(0), "highs", "optimal"),
        (by_highs(4), "highs", "optimal"),
        (by_highs(1), "highs", "optimal"),
        (by_highs(2), "glpk or highs", "optimal"),
        (by_highs(3), "glpk or highs", "optimal"),
        (by_glpk("-w"), "glpk", "optimal"),
        (by_glpk("-o"), "glpk", "optimal"),
        (CPLEX, "cplex", "optimal"),
        (CUOPT, "cuopt", "optimal"),
        (
            "NAME m\nn 0\ny 0.285714285714286\nobjective value: 0.285714285714286\nENDATA",
            "",
            "feasible",
        ),
        (by_scip, "scip", "feasible"),
        (by_cbc(), "cbc", "optimal"),
        (by_cbc("-printingOptions", "all"), "cbc", "optimal"),
        (SCIP_SHELL, "scip", "optimal"),
        (GUROBI, "gurobi", "feasible"),
        ("=obj= 0.285714285714286\ny 0.285714285714286\n", "miplib", "feasible"),
    ],
)
def test_each_solvers_file(source, style, claim, tmp_path):
    path = written(SEVENTHS, source, tmp_path) if callable(source) else file_of(source, tmp_path)
    report = judge(SEVENTHS, solution=path)
    answer = report.answer
    assert (answer.style, answer.claim) == (style, claim)
    assert [*map(float, answer.x), float(answer.objective)] == pytest.approx(
        [0, 2 / 7, 2 / 7], rel=2e-6
    )
    assert report.verdict in ("right", "within-tolerance")


@pytest.mark.parametrize(
    "source",
    [
        *map(by_highs, (0, 1, 2, 3)),
        by_glpk("-w"),
        by_glpk("-o"),
        by_cbc(),
        "# Status: Infeasible",
        "=infeas=\n",
        "solution status: infeasible\nno solution available\n",
    ],
)
def test_a_file_that_says_infeasible(source, tmp_path):
    path = written(EMPTY, source, tmp_path) if callable(source) else file_of(source, tmp_path)
    assert judge(EMPTY, solution=path).verdict == "right"
    assert judge(MODEL, solution=path, optimal=True).kind == "false-infeasible"


def test_a_file_is_held_only_to_what_it_claims(tmp_path):
    path = file_of("=obj= 8\nn 2\ny 1\n", tmp_path)
    assert judge(MODEL, solution=path).verdict == "right"
    assert judge(MODEL, solution=path, optimal=True).kind == "suboptimal"
    path = file_of("Stopped on time - objective value 8.00000000\n 0 n 2 3\n 1 y 1 2\n", tmp_path)
    assert judge(MODEL, solution=path, optimal=True).verdict == "right"


def test_digits_lost_in_printing_are_no_fault(tmp_path):
    big = Problem([Variable("n", 0, 123456789, integer=True)], [], [1], "max")
    text = "Optimal - objective value 123456789.00000000\n 0 n 1.2345679e+08 1\n"
    assert judge(big, solution=file_of(text, tmp_path), tolerance=0).verdict == "within-tolerance"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("n 1\nz 2\n", "line 2: 'z' is not a variable"),
        ("n 1\nn 2\n", "line 2: 'n' has a value"),
        ("n nan\n", "line 1: 'nan' is not a number"),
        ("Model status\nOptimal\n# Primal solution values\nFeasible\n# Columns 2\nn 1", "promised"),
        ("{", "not JSON"),
        ('{"status": "optimal", "status": "feasible"}', "given twice"),
        ("s mip 1 2 o 1\nj 1 1\nj 2 1\ns mip 1 2 n 0", "line 4: a second solution"),
        ("c Problem:\nc Objective: o = 7 (MAXimum)\ns mip 1 2 o 1\n", "line 2: this objective"),
        ("=obj= 1\nn 1\n=obj= 2\n", "line 3: a second objective"),
        ("s mip 1 3 o 1\nj 1 1\nj 2 1\nj 3 1\ne o f", "3 values for 2 variables"),
        ("s mip 1 2 o 1\nj 1 1\n", "2 values are promised"),
        ("Problem: m\nRows: 1\n", "glpsol -o"),
        ("<?xml version='1.0'?><osrl/>", "only CPLEX's"),
        ("<CPLEXSolution>", "not XML"),
        ("objective value: -10\nt_n 3 (obj:-3)", "transformed"),
        ("Solved it\n\nOptions\n3\n1\n1\n0", "AMPL"),
        ("Value of objective function: 10\n", "lp_solve"),
        ("Maximize\n n\nSubject To\n", "a model, not a solution"),
        ("hello there\n", "the styles that are read are"),
    ],
)
def test_a_bad_file(text, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read_solution(file_of(text, tmp_path), MODEL)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (by_highs(-1), "HiGHS's old raw style"),
        (by_cbc("-printingOptions", "csv"), "csv"),
        (by_cbc("-printingOptions", "special"), "special"),
        (by_cbc("-printingOptions", "rhs"), "ranging"),
    ],
)
def test_a_style_that_is_not_read_is_named(source, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read_solution(written(MODEL, source, tmp_path), MODEL)


@pytest.mark.parametrize("flag", ["-o", "-w"])
def test_glpks_files_with_long_names_a_constant_and_each_method(flag, tmp_path):
    variables = [Variable("a_name_that_takes_a_line_to_itself", 0, 5), Variable("inflow", 0, 1)]
    problem = replace(MODEL, variables=variables, constant=mpq(5))  # by hand: (7/2, 0)
    for more in ((), ("--interior",)):
        path = written(problem, by_glpk(flag, *more), tmp_path)
        for model in (problem, tmp_path / "m.lp"):
            report = judge(model, solution=path)
            assert [*map(float, report.answer.x)] == pytest.approx([3.5, 0], abs=1e-6)
            assert report.verdict in ("right", "within-tolerance")


@pytest.mark.parametrize(("flag", "words"), [("--nomip", "relaxation"), ("--min", "other sense")])
def test_glpk_is_not_held_to_a_question_that_it_was_not_asked(flag, words, tmp_path):
    report = judge(MODEL, solution=written(MODEL, by_glpk("-w", flag), tmp_path))
    assert report.verdict == "undecided"
    assert words in report.reason


def test_cplex_is_judged_by_the_tolerances_and_the_status_that_it_states(tmp_path):
    off = CPLEX.replace('value="-0"', 'value="-0.001"').replace(
        '0.2857142857142857" s', '0.2867" s'
    )
    assert judge(SEVENTHS, solution=file_of(off, tmp_path)).kind == "infeasible-point"
    loose = off.replace("1.0000000000000001e-05", "0.01")
    assert judge(SEVENTHS, solution=file_of(loose, tmp_path)).verdict == "within-tolerance"
    unscaled = off.replace('"101"', '"115"')
    assert judge(SEVENTHS, solution=file_of(unscaled, tmp_path)).verdict == "undecided"


def test_no_line_on_a_status_or_an_objective_is_dropped_in_silence(tmp_path):
    report = judge(MODEL, solution=file_of("# best objective so far is 99\nn 1\n", tmp_path))
    assert any("line 1 is not read" in note for note in report.notes)
    assert judge(MODEL, solution=file_of("n 1\n# obj = 99", tmp_path)).kind == "wrong-objective"
    report = judge(MODEL, solution=file_of("# Status: TimeLimit\nn 99\n", tmp_path))
    assert report.reason == "the solver claims nothing (TimeLimit)"


@pytest.mark.parametrize("place", ["{model}", "{model.mps}"])
def test_a_real_program_with_names_a_constant_and_a_sense_that_files_lose(place):
    variables = [replace(x, name=s) for x, s in zip(MODEL.variables, ("a b", "a-b"), strict=True)]
    problem = replace(MODEL, variables=variables, constant=mpq(5))
    command = [cbcbox.cbc_bin_path(), place, "-solve", "-solution", "{solution}"]
    report = judge(problem, command=command)
    assert (report.verdict, report.answer.objective, report.answer.x) == ("right", 15, (3, 0.5))


def test_no_shell_reads_the_command_and_names_stay_text(tmp_path):
    name = "'''\"\"\"\nraise SystemExit(9)#\\"
    problem = replace(MODEL, variables=(replace(MODEL.variables[0], name=name), MODEL.variables[1]))
    program = "import sys; open(sys.argv[2], 'w').write('=infeas=')"
    spare = f"; touch {tmp_path}/ran"
    report = judge(
        problem,
        command=[sys.executable, "-c", program, "{model}", "{solution}", spare],
        optimal=True,
    )
    done = run_without_the_project(script(report), tmp_path)
    assert (report.kind, done.returncode, done.stderr) == ("false-infeasible", 1, "")
    assert "=infeas=" in done.stdout
    assert not (tmp_path / "ran").exists()


def test_a_program_that_fails():
    command = [sys.executable, "-c", "raise SystemExit('no licence')", "{model}", "{solution}"]
    report = judge(MODEL, command=command)
    assert report.verdict == "undecided"
    assert all(words in report.reason for words in ("no licence", "trivial model too"))
    assert judge(MODEL, command=["sh", "-c", "exit 139", "{model}", "{solution}"]).kind == "crash"
    picky = "grep -q room $0 && exit 3; grep -q ' y' $0 && exit 3; echo 'x 1' > $1"
    assert judge(MODEL, command=["sh", "-c", picky, "{model}", "{solution}"]).exit_status == 3


def test_the_command_saves_a_crash_and_keeps_its_json_clean(tmp_path):
    write(MODEL, tmp_path / "m.lp")
    (tmp_path / "mine.py").write_text(
        "import os\ndef solve(problem):\n    print('noise', flush=True)\n    os.abort()\n"
    )
    done = fresh_icm("judge", "m.lp", "--solver", "mine:solve", "--json", cwd=tmp_path)
    document = json.loads(done.stdout)
    assert (done.returncode, document["format"], document["kind"]) == (1, "icm-judge/1", "crash")
    assert read(tmp_path / document["saved"] / "model.lp") == MODEL


def test_the_command_in_words(tmp_path):
    write(MODEL, tmp_path / "m.lp")
    done = icm("judge", tmp_path / "m.lp", "--solution", "-", "--optimal", input="n 2\ny 1\n")
    assert done.returncode == 1
    assert "wrong (suboptimal)" in done.stdout
    assert "n = 3, y = 1/2" in done.stdout


def test_a_program_gets_the_users_environment(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", "theirs")
    program = "import os; raise SystemExit(os.environ['PYTHONPATH'])"
    report = judge(MODEL, command=[sys.executable, "-c", program, "{model}", "{solution}"])
    assert "after printing: theirs" in report.reason


def test_a_functions_neighbour_comes_before_a_package_of_the_same_name(tmp_path):
    (tmp_path / "mip.py").write_text("ANSWER = {'status': 'feasible', 'x': [0, 0]}")
    (tmp_path / "mine.py").write_text("def solve(_):\n    import mip\n    return mip.ANSWER\n")
    assert judge(MODEL, f"{tmp_path / 'mine.py'}:solve").verdict == "right"
