"""Gomory mixed-integer cuts in doubles, with a planted fault. Do not use it to solve anything.

    icm hunt separator-valid --separator examples/gomory_faulty.py:separate

The fault: a row with whole coefficients on integer variables is taken to have a whole slack, even
when its right-hand side is fractional. `repaired` is the same separator without that fault.
gomory_exact.py explains the formulas.
"""

import numpy as np

AWAY = 0.01
"""Cut only on a variable that is this far from a whole number."""

MARGIN = 1e-9
"""Weaken each cut by this share of the terms that made it, to cover rounding."""


def separate(cone, *, check_rhs=False):
    vertex, integer = np.array(cone.vertex, float), np.array(cone.integer)
    normals, edges = np.array(cone.normals, float), np.array(cone.edges, float)
    rhs = np.array([row.rhs for row in cone.rows], float)
    inequality = np.array([not row.equality for row in cone.rows])

    whole = (normals == np.where(integer, np.rint(normals), 0)).all(axis=1)
    if check_rhs:
        whole &= rhs == np.rint(rhs)

    for j in np.flatnonzero(integer):
        f0, entries = vertex[j] % 1, -edges[:, j]
        if AWAY < f0 < 1 - AWAY:
            f = entries % 1
            weights = inequality * np.where(
                whole,
                np.minimum(f / f0, (1 - f) / (1 - f0)),
                np.maximum(entries / f0, -entries / (1 - f0)),
            )
            scale = 1 + weights @ (np.abs(normals) @ (1 + np.abs(vertex)))
            yield weights @ normals, 1 + weights @ rhs - MARGIN * scale


def repaired(cone):
    return separate(cone, check_rhs=True)
