"""Points from rounding: integer values are chosen, and the continuous ones solved for exactly."""

import math
from collections.abc import Sequence
from itertools import compress

from gmpy2 import mpq

from icm_core.deadline import Deadline
from icm_exact.search.state.incumbent import Incumbent
from icm_exact.search.state.inequalities import Value, exactly


def offer_nearest(best: Incumbent, point: Sequence[Value], deadline: Deadline) -> bool:
    """Offer the cheapest point that has the integer values nearest to these."""
    integers = compress(point, best.problem.integer)
    values = [mpq(round(exactly(x))) for x in integers]
    if len(values) == len(point):
        return best.offer(values)
    if values == best.completed:
        return False
    found, best.completed = best.completions.best(values, deadline), values
    return found is not None and best.offer(found)


def offer_safest(best: Incumbent, point: Sequence[mpq], deadline: Deadline) -> bool:
    """The same, after moving each value the way that fewer rows object to."""
    leaning = {j: 0 for j, x in enumerate(point) if x.denominator != 1}
    for row in best.problem.rows:
        if side := (row.lower is not None) - (row.upper is not None):
            for j, a in row.terms:
                if j in leaning:
                    leaning[j] += side if a > 0 else -side
    moved = list(point)
    for j, lean in leaning.items():
        if lean:
            moved[j] = mpq(math.ceil(point[j]) if lean > 0 else math.floor(point[j]))
    return offer_nearest(best, moved, deadline)
