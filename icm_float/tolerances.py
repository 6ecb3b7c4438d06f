"""The paper's two small numbers, and the array types of this twin."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from icm_core.errors import InputError

Array = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

ROUNDOFF = 2.0**-49
"""Eight units in the last place: a sum this small beside its terms is noise, whatever ε₀ is."""


@dataclass(frozen=True)
class Tolerances:
    epsilon0: float = 1e-12
    """ε₀ of (1.4): the thickness of equalities, whole points and the feasibility test."""
    eps: float = 2.0**-52
    """The eps of (2.6): how near one half a fractional part must be to count as a tie."""

    def __post_init__(self) -> None:
        if not 1e-100 <= self.epsilon0 < 0.5:
            raise InputError(f"ε₀ must be from 1e-100 up to 0.5, not {self.epsilon0}")
        if not 0 <= self.eps < 0.5:
            raise InputError(f"eps must be from 0 up to 0.5, not {self.eps}")

    @property
    def infinity(self) -> float:
        return 1 / self.epsilon0


def finite(values: Array) -> Array:
    """BLAS and LAPACK overflow silently, so their results are looked at."""
    if not np.isfinite(values).all():
        raise FloatingPointError("a result is not finite")
    return values
