"""A cone in doubles, for choosing the reduced cut's splits. Nothing here is trusted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from icm_core.inequalities import Inequality, cost_of, objective_row
from icm_core.numbers import double
from icm_exact.cone import Cone
from icm_exact.families.bodies import speeds
from icm_exact.linear.feasibility import activity_step
from icm_exact.linear.vectors import ZERO, Ratio

MAX_TABLEAU_ROWS = 40
"""The most fractional integer variables are the ones whose rows are combined."""

PRICE_OF_LENGTH, LATTICE_PRICE_OF_LENGTH = 0.001, 0.03
"""An edge costs its fall in the objective, and this share of the usual fall for its length.
So a level edge is not free, and forms are not bent far for the sake of one that is nearly so."""

_MAX_UNIT = 2**30
_MAX_SPEED = 1e100


class FloatRow(NamedTuple):
    """A row divided by its largest coefficient, which is `size`."""

    size: mpq
    columns: np.ndarray
    values: np.ndarray
    rhs: float
    unit: mpq
    """The row times this has an integer slack at every mixed-integer point; 0 if none does."""

    @classmethod
    def of(cls, row: Inequality, integer: Sequence[bool]) -> "FloatRow":
        numbers = [a for _, a in row.terms]
        size, unit = max(map(abs, numbers), default=mpq(1)), ZERO
        if step := activity_step(row.terms, integer):
            unit = 1 / step
            if (row.rhs * unit).denominator != 1 or size * unit > _MAX_UNIT:
                unit = ZERO
        columns = np.array([j for j, _ in row.terms], np.int32)
        values = np.array([float(a / size) for a in numbers])
        return cls(size, columns, values, double(row.rhs / size), unit)


class FloatCone:
    """Vectors over the edges leave out those of equalities, and go by the slack of a `FloatRow`."""

    def __init__(self, cone: Cone, basis: Sequence[FloatRow]) -> None:
        self.cone, self.basis = cone, basis
        self.edges = [k for k, row in enumerate(cone.rows) if not row.equality]
        # A variable at an integral bound has no row to offer but its own slack.
        held = {int(row.columns[0]) for row in basis if row.unit and len(row.columns) == 1}
        offsets = {
            j: x - round(x) for j, x in enumerate(cone.vertex) if cone.integer[j] and j not in held
        }
        self.columns = sorted(offsets, key=lambda j: -abs(offsets[j]))[:MAX_TABLEAU_ROWS]
        self.offsets = np.array([float(offsets[j]) for j in self.columns])
        """Of those variables, from their nearest integers."""
        self.tableau = np.array([self._along(speeds(cone, [(j, 1)])) for j in self.columns])
        self.units = np.array([float(basis[k].unit * basis[k].size) for k in self.edges])
        """The speed of an edge's own integer slack along it; 0 where it has none."""
        lengths = np.linalg.norm(self.tableau, axis=0)
        self.moving = lengths > 0
        falls = -self._along(cone.algebra.slopes(objective_row(cost_of(cone.problem), ZERO)))
        sloped = self.moving & (falls > 0)
        usual = np.median(falls[sloped] / lengths[sloped]) if sloped.any() else 1.0
        self.prices = np.maximum(falls, 0) + PRICE_OF_LENGTH * usual * lengths
        self.lattice_prices = self.prices + LATTICE_PRICE_OF_LENGTH * usual * lengths

    def _along(self, slopes: Sequence[Ratio]) -> np.ndarray:
        values = np.zeros(len(self.edges))
        for place, k in enumerate(self.edges):
            top, bottom = slopes[k]
            if top:
                size = self.basis[k].size
                try:
                    values[place] = int(top * size.numerator) / int(bottom * size.denominator)
                except OverflowError:
                    values[place] = _MAX_SPEED if top > 0 else -_MAX_SPEED
        return values.clip(-_MAX_SPEED, _MAX_SPEED)
