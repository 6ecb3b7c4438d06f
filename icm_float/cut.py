"""The cutting plane (2.8), and Theorem 2's next vertex (2.9)."""

import numpy as np

from icm_float.cone import Cone
from icm_float.tolerances import Array, Tolerances, finite


def intersections(cone: Cone, t: Array) -> Array:
    """The points x* + t y of (2.7), one in each row."""
    return cone.vertex + t[:, None] * cone.edges


def plane(points: Array, vertex: Array, tolerances: Tolerances) -> tuple[Array, float] | None:
    """(2.8): a · x = ±1 through the points, with a · x* < ±1.

    `None` when that has no solution: the system is singular, the plane is within ε₀ of the origin,
    or rounding leaves x* on it.
    """
    try:
        a = finite(np.linalg.solve(points, np.ones(len(points))))
        if np.linalg.norm(a) >= tolerances.infinity:
            return None
    except (np.linalg.LinAlgError, FloatingPointError):
        return None
    height = a @ vertex
    if height == 1:
        return None
    return (a, 1.0) if height < 1 else (-a, -1.0)


def slack_form(cone: Cone, t: Array) -> tuple[Array, float]:
    """The same plane as Σ (A_k x − b_k) / (t_k A_k y_k) ≥ 1, which is always defined."""
    weights = 1 / (t * np.einsum("ij,ij->i", cone.normals, cone.edges))
    return finite(weights @ cone.normals), float(1 + weights @ cone.rhs)


def highest_edge(points: Array, c: Array) -> int:
    """The k of (2.9), the first on a tie."""
    return int((points @ c).argmax())


def meets_origin(a: Array, beta: float, vertex: Array, tolerances: Tolerances) -> bool:
    """Whether the plane a · x = β is within ε₀ of the origin, at the scale of the vertex."""
    scale = np.linalg.norm(a) * max(1.0, float(np.linalg.norm(vertex)))
    return bool(abs(beta) <= tolerances.epsilon0 * scale)
