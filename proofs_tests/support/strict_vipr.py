"""A second checker, for VIPR 1.0 read to the letter. It shares nothing with the product.

It judges the completed files, one record to a line, and fails by an assertion.
"""

import math
import re
from fractions import Fraction
from functools import lru_cache

SIGNS = {"G": 1, "E": 0, "L": -1}


@lru_cache(4096)
def number(token):
    assert re.fullmatch(r"-?\d+(/\d+)?", token), token
    return Fraction(token)


def absurd(row):
    left, sign, rhs = row
    return not left and (sign * rhs > 0 if sign else rhs != 0)


def dominates(strong, weak):
    gap = strong[2] - weak[2]
    tight = weak[1] * gap >= 0 if weak[1] else gap == 0
    return absurd(strong) or (strong[0] == weak[0] and strong[1] in (0, weak[1]) and tight)


def strict_check(text):
    tokens = iter(text.split())

    def after(word):
        assert next(tokens) == word
        return next(tokens)

    def sparse(size):
        pairs = [(int(next(tokens)), number(next(tokens))) for _ in range(int(size))]
        assert len(dict(pairs)) == len(pairs)
        assert all(value for _, value in pairs)
        return dict(pairs)

    def constraint():
        _, sense, rhs, size = (next(tokens) for _ in range(4))
        return cost if size == "OBJ" else sparse(size), SIGNS[sense], number(rhs)

    def whole(left):
        return all(j in integers and a.denominator == 1 for j, a in left.items())

    def at(left, point):
        return sum(a * point.get(j, 0) for j, a in left.items())

    def use(index):
        assert index < len(rows)
        assert last_use.get(index, -1) == -1 or last_use[index] >= len(rows)
        return rows[index]

    assert after("VER") == "1.0"
    for _ in range(int(after("VAR"))):
        next(tokens)
    integers = {int(next(tokens)) for _ in range(int(after("INT")))}
    way = {"min": 1, "max": -1}[after("OBJ")]
    cost = sparse(next(tokens))
    total, _ = int(after("CON")), next(tokens)
    rows = [constraint() for _ in range(total)]
    assumed, last_use = [set()] * total, {}
    goal, reached, infeasible = ({}, 1, 1), "inf", after("RTP") == "infeas"
    if not infeasible:
        bound, reached = [next(tokens), next(tokens)][::way]
        goal = None if bound.endswith("inf") else (cost, way, number(bound))
    values = []
    for _ in range(int(after("SOL"))):
        _, point = next(tokens), sparse(next(tokens))
        assert all(point.get(j, 0) % 1 == 0 for j in integers)
        assert not any(absurd(({}, sign, rhs - at(left, point))) for left, sign, rhs in rows)
        values.append(way * at(cost, point))
    assert reached.endswith("inf") or min(values) <= way * number(reached)
    assert not values or goal is None or (not infeasible and min(values) >= way * goal[2])

    for _ in range(int(after("DER"))):
        claimed, rule, open_ = constraint(), after("{"), set()
        if rule == "asm":
            open_ = {len(rows)}
        elif rule == "sol":
            assert dominates((cost, -way, way * (min(values) - whole(cost))), claimed)
        elif rule == "uns":
            i, a, k, b = (int(next(tokens)) for _ in range(4))
            down, up = sorted([use(a), use(b)], key=lambda row: row[1])
            assert (down[1], up) == (-1, (down[0], 1, math.floor(down[2]) + 1))
            assert whole(down[0])
            assert dominates(use(i), claimed)
            assert dominates(use(k), claimed)
            open_ = (assumed[i] - {a}) | (assumed[k] - {b})
        else:
            assert rule in ("lin", "rnd")
            left, signs, rhs = {}, set(), 0
            for index, weight in sparse(next(tokens)).items():
                terms, sign, side = use(index)
                for j, a in terms.items():
                    left[j] = left.get(j, 0) + weight * a
                signs.add(sign if weight > 0 else -sign)
                rhs, open_ = rhs + weight * side, open_ | assumed[index]
            assert not signs >= {1, -1}
            left, sign = {j: a for j, a in left.items() if a}, sum(signs)
            if rule == "rnd":
                assert whole(left)
                rhs = sign * math.ceil(sign * rhs) if sign else rhs
            assert dominates((left, sign, rhs), claimed)
        last_use[len(rows)] = int(after("}"))
        rows.append(claimed)
        assumed.append(open_)
    assert next(tokens, None) is None
    if goal is not None:
        assert len(rows) > total
        assert dominates(rows[-1], goal)
        assert not assumed[-1]
