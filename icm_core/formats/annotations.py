"""Comments that let this reader undo what a writer did for the sake of other solvers.

They rename things and join two rows with the same terms. None can change the feasible set or
the objective, so a file means the same to a solver that skips them, even after an edit.
"""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from icm_core.formats.names import Namer, safe_names
from icm_core.formats.reading import Reading
from icm_core.problem import Problem, Row

_STRING = r'"(?:[^"\\]++|\\.)*+"'
_NOTE = re.compile(rf"\s*icm: (model|variable|row|range)\s+(\S+)\s+(?:is|and)\s+({_STRING}|\S+)\s*")


def portable(
    problem: Problem, repair: Callable[[str], str], must_split: Callable[[Row], bool]
) -> tuple[Problem, list[str]]:
    """The model with safe names and some ranges as two rows, and the comments that undo that."""
    notes = []
    title = " ".join(re.sub(r"[^!-~]", " ", problem.name[:255]).split())
    if title != problem.name:
        notes.append(f"icm: model name is {json.dumps(problem.name)}")
    variables = []
    for variable, name in zip(problem.variables, safe_names(problem.names, repair), strict=True):
        if name != variable.name:
            notes.append(f"icm: variable {name} is {json.dumps(variable.name)}")
            variable = replace(variable, name=name)
        variables.append(variable)
    names = safe_names([row.name for row in problem.rows], repair)
    namer = Namer(names)
    rows = []
    for row, name in zip(problem.rows, names, strict=True):
        if name != row.name:
            notes.append(f"icm: row {name} is {json.dumps(row.name)}")
            row = replace(row, name=name)
        if must_split(row):
            other = namer.fresh(repair(f"{name[:230]}_upper"))
            notes.append(f"icm: range {name} and {other}")
            rows += [replace(row, upper=None), replace(row, name=other, lower=None)]
        else:
            rows.append(row)
    return replace(problem, variables=tuple(variables), rows=tuple(rows), name=title), notes


def restore(problem: Problem, comments: Iterable[str], reading: Reading) -> Problem:
    """Undo `portable`. A comment that no longer fits the file is only a comment."""
    notes: dict[str, dict[str, str]] = {"model": {}, "variable": {}, "row": {}, "range": {}}
    for match in filter(None, map(_NOTE.fullmatch, comments)):
        kind, name, value = match.groups()
        try:
            notes[kind][name] = json.loads(value) if value[0] == '"' else value
        except ValueError:
            continue
    if not any(notes.values()):
        return problem
    rows = {row.name: row for row in problem.rows}
    for name, other in notes["range"].items():
        low, high = rows.get(name), rows.get(other)
        if low is None or high is None or low is high or low.terms != high.terms:
            continue
        if low.upper is None and high.lower is None:
            rows[name] = replace(low, upper=high.upper)
            del rows[other]
    row_names = _renamed(list(rows), notes["row"], reading)
    names = _renamed(list(problem.names), notes["variable"], reading)
    return replace(
        problem,
        variables=tuple(replace(x, name=s) for x, s in zip(problem.variables, names, strict=True)),
        rows=tuple(
            row if row.name == name else replace(row, name=name)
            for row, name in zip(rows.values(), row_names, strict=True)
        ),
        name=notes["model"].get("name", problem.name),
    )


def _renamed(names: list[str], originals: dict[str, str], reading: Reading) -> list[str]:
    restored = [originals.get(name, name) for name in names]
    if len(set(restored)) == len(names):
        return restored
    reading.warn("the original names in the comments clash, so the file's own names are kept")
    return names
