"""Gomory mixed-integer cuts in exact arithmetic.

    icm hunt separator-valid --separator examples/gomory_exact.py:separate

Every point is x = vertex + Σ s_k · edges[k], with the slack s_k = normals[k] · x − rhs_k. So an
integer variable reads x_j + Σ ā_k s_k = vertex[j], with ā_k = −edges[k][j]. That is its tableau
row. It holds for a free variable too, because only slacks of the cone's rows are nonbasic.
"""

from math import floor


def has_whole_slack(normal, rhs, integer):
    """Whether the slack is a whole number at every mixed-integer point."""
    return rhs.denominator == 1 and all(
        a.denominator == 1 if whole else a == 0 for a, whole in zip(normal, integer, strict=True)
    )


def weight(entry, f0, whole):
    """The coefficient of a slack in Σ weight · s ≥ 1."""
    if whole:
        f = entry - floor(entry)
        return min(f / f0, (1 - f) / (1 - f0))
    return max(entry / f0, -entry / (1 - f0))


def separate(cone):
    """One cut a · x ≥ β for each integer variable that is fractional at the vertex."""
    for j, value in enumerate(cone.vertex):
        if not cone.integer[j] or not (f0 := value - floor(value)):
            continue
        a, beta = [0] * len(cone.vertex), 1
        for row, normal, edge in zip(cone.rows, cone.normals, cone.edges, strict=True):
            if row.equality:
                continue  # its slack is 0 at every feasible point
            w = weight(-edge[j], f0, has_whole_slack(normal, row.rhs, cone.integer))
            a = [total + w * entry for total, entry in zip(a, normal, strict=True)]
            beta += w * row.rhs
        yield a, beta
