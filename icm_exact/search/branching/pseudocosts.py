"""Which index to split: pseudo-costs, with strong branching until they can be relied on."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from icm_exact.search.state.inequalities import NO_BOUND, Dual, Floats, Indices

RELIABLE_OBSERVATIONS = 2
"""Observations on each side after which an index is no longer probed."""
MAX_FAILED_PROBES = 4
"""Probes in a row that may fail to find a better index."""
SCORE_OF_A_SUM = 0.2
"""A split on a sum fixes no variable and starts no propagation, so its score is discounted."""
_LEAST_GAIN = 1e-6


class Probe(NamedTuple):
    """A child's relaxation: how much worse it looks, what is proved, and whether that closes it."""

    gain: float
    dual: Dual = NO_BOUND
    closes: bool = False
    solved: bool = False


class Split(NamedTuple):
    """index ≤ below or index ≥ below + 1, where the relaxation had below + fraction."""

    form: int
    below: int
    fraction: float
    down: Probe = Probe(0.0)
    up: Probe = Probe(0.0)


class PseudoCosts:
    """The mean rise of the relaxation per unit that an index was pushed down (row 0) or up."""

    def __init__(self, indices: int, sums: Sequence[int] = ()) -> None:
        self._weights = np.ones(indices)
        self._weights[list(sums)] = SCORE_OF_A_SUM
        self._count = np.zeros((2, indices))
        self._rates = np.full((2, indices), math.nan)
        self._sum, self._seen = 0.0, 0
        self._flat = 0

    @property
    def flat(self) -> float:
        """The share of the children whose relaxation was no worse than their parent's."""
        return self._flat / (self._seen + 2)

    def inherit(self, other: "PseudoCosts", indices: Indices) -> None:
        """Take over what was learnt about these indices, for the first indices here."""
        self._rates[:, : len(indices)] = other._rates[:, indices]
        self._count[:, : len(indices)] = other._count[:, indices]
        self._sum, self._seen = other._sum, other._seen
        self._flat = other._flat

    def record(self, index: int, up: bool, distance: float, gain: float) -> None:
        if gain < math.inf and distance > 0:
            rate = max(gain, 0.0) / distance
            count, mean = self._count.item(+up, index), self._rates.item(+up, index)
            self._rates[+up, index] = mean + (rate - mean) / (count + 1) if count else rate
            self._count[+up, index] = count + 1
            self._sum += rate
            self._seen += 1
            self._flat += gain <= _LEAST_GAIN

    def gains(self, indices: Indices, fractions: Floats) -> tuple[Floats, Floats]:
        """The rises to expect from rounding each index down, and up. All are positive."""
        rates = self._rates.take(indices, axis=1)
        rates[np.isnan(rates)] = self._sum / self._seen if self._sum else 1.0
        downs, ups = rates[0] * fractions, rates[1] * (1 - fractions)
        return np.maximum(downs, _LEAST_GAIN), np.maximum(ups, _LEAST_GAIN)

    def choose(
        self, indices: Indices, values: Floats, probe: Callable[[int, int, bool], Probe] | None
    ) -> Split:
        """The most promising of these indices, whose values are all fractional."""
        floors = np.floor(values)
        fractions = values - floors
        downs, ups = self.gains(indices, fractions)
        scores = downs * ups * self._weights[indices]
        k = int(scores.argmax())
        if probe is None or min(self._count[:, indices[k]].tolist()) >= RELIABLE_OBSERVATIONS:
            return Split(
                int(indices[k]), int(floors[k]), float(fractions[k]), Probe(downs[k]), Probe(ups[k])
            )
        reliable = self._count[:, indices].min(axis=0) >= RELIABLE_OBSERVATIONS
        best, best_score, failures = None, -1.0, 0
        for k in np.argsort(-scores, kind="stable").tolist():
            index, below, fraction = int(indices[k]), int(floors[k]), float(fractions[k])
            if reliable[k]:
                if scores[k] > best_score:
                    best = Split(index, below, fraction, Probe(downs[k]), Probe(ups[k]))
                break
            down, up = probe(index, below, False), probe(index, below, True)
            self.record(index, False, fraction, down.gain)
            self.record(index, True, 1 - fraction, up.gain)
            if down.closes or up.closes:
                return Split(index, below, fraction, down, up)
            score = max(down.gain, _LEAST_GAIN) * max(up.gain, _LEAST_GAIN) * self._weights[index]
            if score > best_score:
                best, best_score, failures = Split(index, below, fraction, down, up), score, 0
            elif (failures := failures + 1) >= MAX_FAILED_PROBES:
                break
        return best or Split(int(indices[0]), int(floors[0]), float(fractions[0]))
