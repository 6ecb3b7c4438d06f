"""The polyhedral cone (2.1) at a vertex, and its edges by (2.3)."""

from dataclasses import dataclass

import numpy as np

from icm_float.tolerances import Array, Tolerances, finite


@dataclass(frozen=True)
class Cone:
    vertex: Array
    normals: Array
    rhs: Array
    edges: Array
    """One in each row, at the length that (2.3) gives it."""
    zero_edges: int
    """How many edges (2.3) could not give."""
    singular_gram: bool


def projection_weights(gram_inverse: Array, w: Array) -> Array:
    """The p of (2.3) for every k at once, p for edge k in column k with 0 in place k.

    The update formula Ā_k⁻¹ = B̄_k − b̄_k b̄_kᵀ / b̄_kk is applied to w = Ac without its entry k.
    """
    without_k = np.repeat(w[:, None], len(w), axis=1)
    np.fill_diagonal(without_k, 0.0)
    p = gram_inverse @ without_k
    p -= gram_inverse * (p.diagonal() / gram_inverse.diagonal())
    np.fill_diagonal(p, 0.0)
    return p


def paper_edges(normals: Array, c: Array) -> Array:
    """y^k = Σ p_i A_iᵀ − c of (2.3), through the inverse of the Gram matrix."""
    p = projection_weights(np.linalg.inv(normals @ normals.T), normals @ c)
    edges = p.T @ normals
    edges -= c
    return finite(edges)


def cone_at(vertex: Array, normals: Array, rhs: Array, c: Array, tolerances: Tolerances) -> Cone:
    """The cone, with the inverse's column for each edge that (2.3) does not give.

    (2.3) is zero when row k's multiplier is; in doubles that is a vector of noise.
    """
    try:
        edges, singular = paper_edges(normals, c), False
    except (np.linalg.LinAlgError, FloatingPointError):
        edges, singular = np.zeros_like(normals), True
    multipliers = np.linalg.solve(normals.T, -c)
    lengths = np.sqrt(np.einsum("ij,ij->i", normals, normals))
    zero = multipliers * lengths <= tolerances.epsilon0 * np.linalg.norm(c)
    missing = np.flatnonzero(zero | (np.einsum("ij,ij->i", normals, edges) <= 0))
    if len(missing):
        units = np.zeros((len(c), len(missing)))
        units[missing, np.arange(len(missing))] = lengths[missing]
        edges[missing] = finite(np.linalg.solve(normals, units)).T
    return Cone(vertex, normals, rhs, edges, 0 if singular else len(missing), singular)
