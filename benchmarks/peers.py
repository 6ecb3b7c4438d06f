"""Other solvers, each in a process of its own: `python -m benchmarks.peers NAME MODEL`.

All get the model as this project reads it. Only the solve is timed, in CPU seconds.
"""

import importlib.util
import json
import math
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from icm_core import Problem, Sense, read
from icm_core.inequalities import inequalities

MODULES = {"HiGHS": "highspy", "z3": "z3", "PPL": "ppl"}
READY = "the model is built"


class Answer(NamedTuple):
    """`status` is `optimal`, `infeasible`, `unbounded`, or why there is no answer."""

    status: str
    value: Fraction | None
    seconds: float

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "infeasible", "unbounded")


def is_installed(name: str) -> bool:
    return importlib.util.find_spec(MODULES[name]) is not None


def ask(name: str, model: Path, cap: float) -> Answer:
    """A run with no answer counts as the whole cap."""
    command = [sys.executable, "-m", "benchmarks.peers", name, str(model)]
    # The cap is kept from outside, since PPL takes the timer signals for itself.
    with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0) as child:
        while child.stdout.readline().strip() not in (READY.encode(), b""):
            pass
        try:
            output = child.communicate(timeout=cap)[0]
        except subprocess.TimeoutExpired:
            return Answer("time limit", None, cap)
        finally:
            child.kill()
    if child.returncode:
        return Answer("failed", None, cap)
    status, value, seconds = json.loads(output.splitlines()[-1])
    answer = Answer(status, None if value is None else Fraction(value), seconds)
    return answer if answer.solved else answer._replace(seconds=cap)


def _highs(problem: Problem):
    import highspy

    def sides(owner):
        return (
            -math.inf if owner.lower is None else float(owner.lower),
            math.inf if owner.upper is None else float(owner.upper),
        )

    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    highs.setOptionValue("mip_abs_gap", 0.0)
    for j, (variable, cost) in enumerate(zip(problem.variables, problem.objective, strict=True)):
        highs.addCol(float(cost), *sides(variable), 0, [], [])
        if variable.integer:
            highs.changeColIntegrality(j, highspy.HighsVarType.kInteger)
    for row in problem.rows:
        columns, entries = [j for j, _ in row.terms], [float(a) for _, a in row.terms]
        highs.addRow(*sides(row), len(columns), columns, entries)
    if problem.sense is Sense.MAX:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

    def solve():
        highs.run()
        status = highs.modelStatusToString(highs.getModelStatus()).lower()
        return status, highs.getObjectiveValue() if status == "optimal" else None

    return solve


def _z3(problem: Problem):
    import z3

    xs = [(z3.Int if x.integer else z3.Real)(f"x{j}") for j, x in enumerate(problem.variables)]

    def whole_sum(terms, rhs):
        """Integer coefficients keep a row of integer variables in z3's integer theory."""
        scale, entries, side = _whole(terms, rhs)
        return scale, z3.Sum([a * xs[j] for j, a in entries.items()] or [z3.IntVal(0)]), side

    optimiser = z3.Optimize()
    for row in inequalities(problem):
        _, left, side = whole_sum(row.terms, row.rhs)
        optimiser.add(left == side if row.equality else left >= side)
    scale, objective, _ = whole_sum(list(enumerate(problem.objective)), 0)
    goal = (optimiser.maximize if problem.sense is Sense.MAX else optimiser.minimize)(objective)

    def solve():
        if (verdict := optimiser.check()) != z3.sat:
            return "infeasible" if verdict == z3.unsat else "unknown", None
        if "oo" in (value := str(goal.value())):
            return "unbounded", None
        return "optimal", Fraction(value) / scale

    return solve


def _ppl(problem: Problem):
    import ppl

    mip = ppl.MIP_Problem(len(problem.variables))
    for row in inequalities(problem):
        _, entries, side = _whole(row.terms, row.rhs)
        slack = ppl.Linear_Expression(entries, -side)
        mip.add_constraint(slack == 0 if row.equality else slack >= 0)
    integers = ppl.Variables_Set()
    for j, whole in enumerate(problem.integer):
        if whole:
            integers.insert(ppl.Variable(j))
    mip.add_to_integer_space_dimensions(integers)
    scale, entries, _ = _whole(list(enumerate(problem.objective)), 0)
    mip.set_objective_function(ppl.Linear_Expression(entries, 0))
    mip.set_optimization_mode("maximization" if problem.sense is Sense.MAX else "minimization")

    def solve():
        status = mip.solve()["status"]
        if status != "optimized":
            return "unbounded" if status == "unbounded" else "infeasible", None
        return "optimal", Fraction(str(mip.optimal_value())) / scale

    return solve


def _whole(terms, rhs):
    """The least scale that makes a row whole, and the scaled row."""
    scale = math.lcm(int(rhs.denominator), *[int(a.denominator) for _, a in terms])
    return scale, {j: int(a * scale) for j, a in terms if a}, int(rhs * scale)


def main() -> None:
    name, model = sys.argv[1:]
    problem = read(model)
    solve = {"HiGHS": _highs, "z3": _z3, "PPL": _ppl}[name](problem)
    print(READY, flush=True)
    start = time.process_time()
    status, value = solve()
    seconds = time.process_time() - start
    if value is not None:
        value = str(Fraction(value) + Fraction(str(problem.constant)))
    print(json.dumps([status, value, seconds]))


if __name__ == "__main__":
    main()
