"""The four roundings of a vertex, and the LP (2.10) that completes one to a feasible point."""

from dataclasses import replace

import numpy as np

from icm_core.deadline import Deadline
from icm_float.cylinder import half_ties
from icm_float.lp import Vertex, maximise
from icm_float.rows import Rows
from icm_float.tolerances import Array, Mask, Tolerances


def roundings(vertex: Array, integer: Mask, tolerances: Tolerances) -> list[Array]:
    """Nearest, farthest, and the two that alternate.

    A coordinate within ε₀ of a whole number stays in all four. At a tie (2.6), nearest is down and
    farthest is up.
    """
    x = vertex[integer]
    near = np.where(half_ties(x, tolerances), np.floor(x), np.rint(x)) + 0.0
    far = np.where(np.abs(x - near) <= tolerances.epsilon0, near, near + np.sign(x - near))
    odd = np.arange(len(x)) % 2 == 1
    return [near, far, np.where(odd, near, far), np.where(odd, far, near)]


class Manifolds:
    """(2.10) over the rows and the cuts so far."""

    def __init__(self, rows: Rows, c: Array, integer: Mask, tolerances: Tolerances) -> None:
        self._rows, self._c, self._integer = rows, c[~integer], integer
        self._epsilon0 = tolerances.epsilon0
        real = ~integer[rows.columns]
        matrix = rows.matrix[:, ~integer]
        mixed = matrix.any(axis=1)
        self._mixed = np.concatenate([rows.general[mixed], rows.bounds[real]])
        self._settled = np.concatenate([rows.general[~mixed], rows.bounds[~real]])
        count = int(mixed.sum())
        self._real_rows = Rows(
            (),
            rows.b[self._mixed],
            np.arange(count),
            matrix[mixed],
            np.arange(count, len(self._mixed)),
            (np.cumsum(~integer) - 1)[rows.columns[real]],
            rows.scales[real],
        )
        self.lp_solves = 0

    def highest(self, whole: Array, deadline: Deadline) -> Array | None:
        """The best point with these integer values, if HiGHS finds one."""
        x = np.zeros(len(self._integer))
        x[self._integer] = whole
        rhs = self._rows.b - self._rows.times(x)
        # Rows with no real variable refuse a rounding without an LP.
        if not self._rows.holds(x, self._epsilon0, among=self._settled):
            return None
        self.lp_solves += bool(len(self._c))
        rows = replace(self._real_rows, b=rhs[self._mixed])
        outcome = maximise(rows, self._c, self._epsilon0, deadline, with_basis=False)
        if not isinstance(outcome, Vertex):
            return None
        x[~self._integer] = outcome.x
        return x
