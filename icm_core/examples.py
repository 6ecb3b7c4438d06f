"""The three examples of "Isometric cylinder method for strict mixed-integer linear programming"."""

from gmpy2 import mpq

from icm_core.errors import InputError
from icm_core.problem import Problem, Row, Sense, Variable

MAX_NONZEROS = 25_000_000

# (4.3) only asks for n_i ≥ ⌈3n/5⌉; these are the counts in Table 4.
_TABLE_4_INTEGERS = {10: 7, 20: 13, 30: 19, 40: 27, 50: 33}


def example(number: int, n: int, integers: int | None = None) -> Problem:
    """Example 1, 2 or 3, which is (4.1), (4.2) or (4.3), in n variables.

    The first `integers` variables are integer: ⌈3n/5⌉ by default, or Table 4's count for
    Example 3 at a size in that table.
    """
    if number not in (1, 2, 3):
        raise InputError(f"the paper has Examples 1, 2 and 3, not {number}")
    if n < 1:
        raise InputError(f"n must be at least 1, not {n}")
    if (10 * n if number == 1 else n * n) > MAX_NONZEROS:
        raise InputError(f"Example {number} at n = {n:,} is too large to hold in memory")
    if integers is None:
        integers = -(-3 * n // 5)
        if number == 3:
            integers = _TABLE_4_INTEGERS.get(n, integers)
    if not 0 <= integers <= n:
        raise InputError(f"the number of integer variables must be 0 to n = {n}, not {integers}")

    columns = range(n)
    if number == 1:
        variables = [Variable(f"x{j + 1}", 0, _ceiling(j), j < integers) for j in columns]
        rows = []
    elif number == 2:
        variables = [Variable(f"x{j + 1}", None, mpq(7, 4), j < integers) for j in columns]
        rows = [Row(f"c{i + 1}", _reflection(i, n), lower=mpq(5, 8)) for i in columns]
    else:
        variables = [Variable(f"x{j + 1}", 0, None, j < integers) for j in columns]
        rows = [Row(f"c{i + 1}", _reflection(i, n), upper=_ceiling(i)) for i in columns]
    sense = Sense.MIN if number == 2 else Sense.MAX
    return Problem(variables, rows, [1] * n, sense, name=f"example{number}-n{n}")


def _ceiling(index: int) -> mpq:
    """1.5 + (−1)^i · 0.15, where the paper's i is index + 1."""
    return mpq(33 if index % 2 else 27, 20)


def _reflection(i: int, n: int) -> dict[int, mpq]:
    """Row i of 2wwᵀ − I."""
    return dict.fromkeys(range(n), mpq(2, n)) | {i: mpq(2, n) - 1}
