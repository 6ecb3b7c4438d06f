"""Brute force over `Fraction`: enumeration and Fourier-Motzkin. Shares no code with the solvers.

A system is a list of (coefficients, rhs), each meaning coefficients · x ≥ rhs. Integer variables
need finite bounds, or a `box` to search in; real variables may be free.
"""

import itertools
import math
from fractions import Fraction


def fraction(value):
    """The exact value of an mpq, an int or a double."""
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return value
    if isinstance(value, float):
        return Fraction(value)
    return Fraction(int(value.numerator), int(value.denominator))


def system(problem):
    n = len(problem.variables)
    sides = [(dict(row.terms), row) for row in problem.rows]
    sides += [({j: 1}, variable) for j, variable in enumerate(problem.variables)]
    rows = []
    for terms, owner in sides:
        a = [fraction(terms.get(j, 0)) for j in range(n)]
        if owner.lower is not None:
            rows.append((a, fraction(owner.lower)))
        if owner.upper is not None:
            rows.append(([-v for v in a], -fraction(owner.upper)))
    return rows


def dot(a, x):
    return sum(fraction(u) * fraction(v) for u, v in zip(a, x, strict=True))


def is_feasible(problem, point):
    whole = all(
        fraction(x).denominator == 1
        for x, variable in zip(point, problem.variables, strict=True)
        if variable.integer
    )
    return whole and all(dot(a, point) >= b for a, b in system(problem))


def _whole(a, b):
    """The row in integers, which are far quicker than fractions. Its right side comes last."""
    row = [*map(fraction, a), fraction(b)]
    scale = math.lcm(*(v.denominator for v in row))
    return [v.numerator * (scale // v.denominator) for v in row]


def _tightest(rows):
    best = {}
    for *a, b in rows:
        scale = math.gcd(*a) or 1
        key, side = tuple(v // scale for v in a), Fraction(b, scale)
        best[key] = max(best.get(key, side), side)
    return [(*(v * b.denominator for v in a), b.numerator) for a, b in best.items()]


def _eliminate(rows, j, most):
    """Rows carry their sources. A sum of more than `most` is redundant (Chernikov's rule)."""
    above = [row for row in rows if row[0][j] > 0]
    below = [row for row in rows if row[0][j] < 0]
    sums = {}
    for (a, s), (c, t) in itertools.product(above, below):
        if (s | t).bit_count() <= most:
            row = [v * a[j] - u * c[j] for u, v in zip(a, c, strict=True)]
            scale = math.gcd(*row) or 1
            sums[tuple(v // scale for v in row), s | t] = None
    return [row for row in rows if row[0][j] == 0] + list(sums)


def _project(rows, cost, columns):
    """The system in the other variables and a last one, z ≥ cost · x."""
    lifted = [_whole([*a, 0], b) for a, b in rows]
    lifted.append(_whole([-fraction(c) for c in cost] + [1], 0))
    lifted = [(row, 1 << i) for i, row in enumerate(_tightest(lifted))]
    for done, j in enumerate(columns, 1):
        lifted = _eliminate(lifted, j, done + 1)
    return _tightest(row for row, _ in lifted)


def _lowest(rows, point):
    floors = []
    for row in rows:
        rest = row[-1] - sum(row[j] * v for j, v in point)
        if row[-2]:
            floors.append((rest, row[-2]))
        elif rest > 0:
            return math.inf
    return max(itertools.starmap(Fraction, floors), default=-math.inf)


def lp_minimum(rows, cost):
    """min cost · x over a system: inf when it is empty, -inf when unbounded."""
    return _lowest(_project(rows, cost, range(len(cost))), ())


def minimum(problem, cost, box=None):
    """min cost · x over the feasible mixed-integer points: inf when there is none."""
    integers = [j for j, variable in enumerate(problem.variables) if variable.integer]
    reals = [j for j in range(len(cost)) if j not in integers]
    rows = _project(system(problem), cost, reals)
    ranges = []
    for j in integers:
        lower, upper = problem.variables[j].lower, problem.variables[j].upper
        first = -box if lower is None else math.ceil(fraction(lower))
        last = box if upper is None else math.floor(fraction(upper))
        ranges.append([(j, v) for v in range(first, last + 1)])
    return min((_lowest(rows, point) for point in itertools.product(*ranges)), default=math.inf)


def _outcome(problem, minimise):
    sign = 1 if problem.sense == "min" else -1
    value = minimise([sign * c for c in problem.objective])
    if value in (math.inf, -math.inf):
        return ("infeasible" if value > 0 else "unbounded"), None
    return "optimal", sign * value + fraction(problem.constant)


def optimum(problem, box=None):
    """(status, value) of the model."""
    return _outcome(problem, lambda cost: minimum(problem, cost, box))


def relaxation(problem, extra=()):
    """(status, value) of the LP relaxation, with extra rows."""
    return _outcome(problem, lambda cost: lp_minimum([*system(problem), *extra], cost))
