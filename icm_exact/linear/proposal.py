"""A guess at an LP's optimal basis, from HiGHS. Nothing here is trusted."""

import math
import threading
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import highspy
import numpy as np
from gmpy2 import mpq

from icm_core.deadline import Deadline
from icm_core.inequalities import Inequality
from icm_core.numbers import double

_local = threading.local()
_TOLERANCES = "primal_feasibility_tolerance", "dual_feasibility_tolerance"
_FINEST_TOLERANCE = 1e-10
"""The least that HiGHS takes."""
_ROWS_WORTH_PRESOLVING = 2000


def highs_instance() -> highspy._core._Highs:
    """One a thread, since making one costs as much as a small solve."""
    if not hasattr(_local, "highs"):
        _local.highs = highspy._core._Highs()
        for option, value in [("output_flag", False), ("presolve", "off"), ("solver", "simplex")]:
            _local.highs.setOptionValue(option, value)
    highs: highspy._core._Highs = _local.highs
    return highs


def _in_range(values: Iterable[mpq]) -> tuple[list[float], mpq | None]:
    """Doubles, divided by the returned scale where HiGHS would drop or refuse them as they are."""
    values = list(values)
    doubles = list(map(double, values))
    if 1e-4 < max(map(abs, doubles), default=1) < 1e7 or not any(values):
        return doubles, None
    scale = max(map(abs, values))
    return [float(value / scale) for value in values], scale


def _row_in_range(values: Sequence[mpq]) -> tuple[list[float], mpq | None]:
    """The same, but a big-M row is centred on 1, since HiGHS drops entries below 10⁻⁹.

    A row too wide even for that loses its small entries, and exact pivots mend the poor guess.
    """
    doubles, scale = _in_range(values)
    smallest, largest = min(map(abs, doubles)), max(map(abs, doubles))
    if not 1e-22 * largest < smallest <= 1e-9:
        return doubles, scale
    factor = min(math.sqrt(smallest * largest), 1e8 * smallest)
    return [a / factor for a in doubles], mpq(factor) * (scale or 1)


def _solved_with(highs: highspy._core._Highs, **options: str | float) -> bool:
    """Whether one run with these options ends at an optimum."""
    usual = {name: highs.getOptionValue(name)[1] for name in options}
    try:
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.run()
    finally:
        for name, value in usual.items():
            highs.setOptionValue(name, value)
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def _polish(highs: highspy._core._Highs) -> None:
    """Go on from an optimum that is slightly violated, since exact pivots are far dearer."""
    info = highs.getInfo()
    violation = max(info.max_primal_infeasibility, info.max_dual_infeasibility)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or violation < _FINEST_TOLERANCE:
        return
    basis = highs.getBasis()
    if not _solved_with(highs, **dict.fromkeys(_TOLERANCES, _FINEST_TOLERANCE)):
        highs.setBasis(basis)


class Proposal(NamedTuple):
    """Rows by index. Both lists are empty when HiGHS fails."""

    tight: list[int]
    conflict: list[int]
    """Rows that seem to contradict each other."""


def propose(rows: Sequence[Inequality], cost: Sequence[mpq], deadline: Deadline) -> Proposal:
    """What HiGHS finds when it maximises."""
    n = len(cost)
    lower, upper = [-math.inf] * n, [math.inf] * n
    lower_row, upper_row = [-1] * n, [-1] * n
    general, starts, row_lower, row_upper = [], [], [], []
    columns: list[int] = []
    entries: list[float] = []
    for i, (_, terms, rhs, equality) in enumerate(rows):
        if len(terms) == 1:
            j, a = terms[0]
            side = double(rhs / a) if rhs else 0.0
            if (equality or a > 0) and side >= lower[j]:
                lower[j], lower_row[j] = side, i
            if (equality or a < 0) and side <= upper[j]:
                upper[j], upper_row[j] = side, i
        elif terms:
            deadline.check()
            indices, values = zip(*terms, strict=True)
            doubles, scale = _row_in_range(values)
            side = double(rhs if scale is None else rhs / scale)
            general.append(i)
            starts.append(len(columns))
            columns += indices
            entries += doubles
            row_lower.append(side)
            row_upper.append(side if equality else math.inf)

    for j in range(n):
        if lower[j] > upper[j]:
            return Proposal([], [lower_row[j], upper_row[j]])
    highs = highs_instance()
    highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining)
    highs.setOptionValue("simplex_iteration_limit", 1000 + 50 * (n + len(general)))
    status = highs.passModel(
        n, len(general), len(entries), int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize), 0.0, np.array(_in_range(cost)[0]),
        np.array(lower), np.array(upper), np.array(row_lower), np.array(row_upper),
        np.array(starts, np.int32), np.array(columns, np.int32), np.array(entries),
        np.zeros(n, np.int32),
    )  # fmt: skip
    if status == highspy.HighsStatus.kError:
        return Proposal([], [])
    if len(general) < _ROWS_WORTH_PRESOLVING or not _solved_with(highs, presolve="on"):
        highs.run()  # only without presolve does it leave a basis and a ray
    _polish(highs)
    basis = highs.getBasis()
    if not basis.valid:
        return Proposal([], [])
    basic, at_upper = int(highspy.HighsBasisStatus.kBasic), int(highspy.HighsBasisStatus.kUpper)
    tight = [i for i, state in zip(general, basis.row_status, strict=True) if state.value != basic]
    prices = highs.getSolution().col_dual
    for j, state in enumerate(map(int, basis.col_status)):
        if state != basic:
            # Where two bounds meet, HiGHS names either, and only one suits the cost.
            up = prices[j] > 0 if lower[j] == upper[j] and prices[j] else state == at_upper
            tight.append(upper_row[j] if up else lower_row[j])
    conflict = []
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible and general:
        ray = np.array(highs.getDualRay()[2])  # type: ignore[attr-defined]
        noise = 1e-9 * np.abs(ray).max()
        weights = np.repeat(ray, np.diff([*starts, len(columns)])) * entries
        total = np.bincount(columns, weights, n)
        conflict = [general[k] for k in np.flatnonzero(np.abs(ray) > noise)]
        conflict += [upper_row[j] for j in np.flatnonzero(total > noise)]
        conflict += [lower_row[j] for j in np.flatnonzero(total < -noise)]
    return Proposal([i for i in tight if i >= 0], [i for i in conflict if i >= 0])
