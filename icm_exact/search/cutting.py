"""Rounds of cuts before the tree. The cuts that the last relaxation leans on stay as rows."""

from collections.abc import Iterator

import numpy as np

from icm_core.deadline import Deadline
from icm_exact.search.domain import Domain
from icm_exact.search.facts import Fact, Floats
from icm_exact.search.goal import Goal
from icm_exact.search.highs import FloatLP
from icm_exact.search.matrix import Matrix
from icm_exact.search.separation import Estimate, Recipe, Separator
from icm_exact.search.splitcut import split_cut

ROUNDS = 20
CUTS_PER_ROUND = 50
STALL = 0.01
"""A round stalls if it adds less than this share to what the cuts have gained so far."""
LONGEST = 60
"""Terms in a cut, plus one for every ten variables."""
PARALLEL = 0.8


def add_cuts(domain: Domain, goal: Goal, deadline: Deadline) -> None:
    first = len(domain.forms)
    whole = [all(domain.integer[j] and a.denominator == 1 for j, a in f) for f in domain.forms]
    lp = FloatLP(Matrix(domain, goal.cost), deadline)
    values: list[float] = []
    stalls = 0
    for round_ in range(ROUNDS + 1):
        guess = lp.solve()
        if guess is None or guess.x is None:
            return
        values.append(guess.value)
        gained = guess.value - values[0]
        if round_ and guess.value - values[-2] <= STALL * gained + 1e-9 * abs(guess.value):
            stalls += 1
        cuts = []
        if stalls < 3 and round_ < ROUNDS and guess.value < goal.bar:
            cuts = _separate(lp, guess.x, whole, first, deadline)
        useless = not cuts and gained <= 1e-9 * (1 + abs(guess.value))
        weights = guess.weights[first - domain.n :].tolist()
        idle = [first + i for i, weight in enumerate(weights) if useless or abs(weight) < 1e-9]
        if cuts:  # a tight cut with no weight today often has some after the next round
            slack = lp.matrix.times(guess.x) - domain.low[domain.n :]
            idle = [slot for slot in idle if slack[slot - domain.n] > 1e-7]
        domain.replace_rows(idle, cuts)
        if not cuts:
            return
        gone = set(idle)
        whole = [flag for slot, flag in enumerate(whole) if slot not in gone]
        whole += [all(domain.integer[j] and a.denominator == 1 for j, a in c.terms) for c in cuts]
        lp.replace_rows(idle, Matrix(domain, goal.cost))


def _separate(
    lp: FloatLP, x: Floats, whole: list[bool], first: int, deadline: Deadline
) -> list[Fact]:
    """The deepest cuts that are not too dense or too alike."""
    matrix, domain = lp.matrix, lp.domain
    separator = Separator(matrix, x, whole)
    longest = LONGEST + domain.n / 10
    estimates: list[Estimate] = []
    for recipe in _recipes(lp, separator, first - domain.n):
        deadline.check()
        estimate = separator.estimate(recipe)
        if estimate is not None and estimate.depth > 1e-5:
            size = np.count_nonzero(np.abs(estimate.normal) > 1e-9)
            if size <= longest:
                estimates.append(estimate._replace(depth=estimate.depth / size**0.25))
    estimates.sort(key=lambda estimate: -estimate.depth)
    cuts: list[Fact] = []
    normals = np.zeros((CUTS_PER_ROUND, domain.n))
    for _, normal, recipe in estimates:
        if len(cuts) == CUTS_PER_ROUND:
            break
        deadline.check()
        support = normal.nonzero()[0]
        if cuts and (normals[: len(cuts), support] @ normal[support]).max() > PARALLEL:
            continue
        if (cut := _derive(domain, separator, recipe)) is not None:
            normals[len(cuts)] = normal
            cuts.append(cut)
    return cuts


def _recipes(lp: FloatLP, separator: Separator, model_rows: int) -> Iterator[Recipe]:
    yield from separator.aggregated(model_rows)
    values = separator.values
    distance = np.abs(values - np.rint(values)) * separator.whole
    distance[lp.domain.n + model_rows :] = 0
    slots = np.argsort(-distance, kind="stable")[: 2 * CUTS_PER_ROUND]
    yield from map(Recipe, lp.tableau_weights(slots[distance[slots] > 0.01].tolist()))


def _derive(domain: Domain, separator: Separator, recipe: Recipe) -> Fact | None:
    weights = recipe.plan.weights(domain) if recipe.plan else separator.matrix.snap(recipe.weights)
    upper = separator.upper.copy()
    upper[list(recipe.flipped)] ^= True
    return split_cut(domain, weights, separator.whole, upper.tolist().__getitem__)
