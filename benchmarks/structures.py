"""Seeded textbook models, written as people write them and sized for seconds of a float solver."""

import itertools
import math
import random
from fractions import Fraction

from icm_core import Problem, Row, Variable


class Builder:
    """Variables are numbered as they are added."""

    def __init__(self):
        self.variables, self.costs, self.rows = [], [], []

    def continuous(self, cost=0, lower=0, upper=None, integer=False):
        self.variables.append(Variable(f"x{len(self.costs)}", lower, upper, integer))
        self.costs.append(cost)
        return len(self.costs) - 1

    def binary(self, cost=0):
        return self.continuous(cost, 0, 1, True)

    def row(self, terms, lower=None, upper=None):
        self.rows.append(Row(f"r{len(self.rows)}", terms, lower, upper))

    def problem(self, sense="min"):
        return Problem(self.variables, self.rows, self.costs, sense)


def lot_sizing(rng, items=5, periods=12):
    """Items share a machine, and each period with production costs a set-up."""
    model = Builder()
    demands = [[rng.randint(10, 100) for _ in range(periods)] for _ in range(items)]
    loads = [{} for _ in range(periods)]
    for demand in demands:
        setup, holding, before = rng.randint(100, 600), rng.randint(1, 4), None
        for t, need in enumerate(demand):
            make, keep, on = model.continuous(), model.continuous(holding), model.binary(setup)
            model.row({make: 1, keep: -1} | ({} if before is None else {before: 1}), need, need)
            model.row({make: 1, on: -sum(demand)}, upper=0)
            loads[t][make], before = 1, keep
    for load in loads:
        model.row(load, upper=100 * items)
    return model.problem()


def single_item(rng, periods=60):
    """Wagner and Whitin's lot sizing, with one big M."""
    model, before = Builder(), None
    for _ in range(periods):
        need = rng.randint(5, 90)
        make, keep = model.continuous(rng.randint(1, 4)), model.continuous(rng.randint(1, 2))
        model.row({make: 1, keep: -1} | ({} if before is None else {before: 1}), need, need)
        model.row({make: 1, model.binary(rng.randint(150, 600)): -90 * periods}, upper=0)
        before = keep
    return model.problem()


def network(rng, places=20):
    """Goods flow from place 0 to half of the others, along arcs with a fixed charge."""
    model = Builder()
    needs = [0] + [rng.randint(5, 25) * (k % 2) for k in range(1, places)]
    needs[0] = -sum(needs)
    tree = [(rng.randrange(k), k) for k in range(1, places)]
    others = [tuple(rng.sample(range(places), 2)) for _ in range(4 * places)]
    balances = [{} for _ in needs]
    for arc in dict.fromkeys(tree + others):
        flow, on = model.continuous(rng.randint(1, 6)), model.binary(rng.randint(50, 200))
        capacity = -needs[0] if arc in tree or rng.random() < 0.5 else rng.randint(20, 70)
        model.row({flow: 1, on: -capacity}, upper=0)
        balances[arc[0]][flow], balances[arc[1]][flow] = -1, 1
    for balance, need in zip(balances, needs, strict=True):
        model.row(balance, need, need)
    return model.problem()


def transport(rng, sources=7, sinks=10):
    """Balinski's fixed-charge transportation."""
    model = Builder()
    needs = [rng.randint(10, 40) for _ in range(sinks)]
    stocks = [sum(needs) // sources + rng.randint(1, 15) for _ in range(sources)]
    flows = [[model.continuous(rng.randint(1, 9)) for _ in needs] for _ in stocks]
    for stock, out in zip(stocks, flows, strict=True):
        model.row(dict.fromkeys(out, 1), upper=stock)
        for need, flow in zip(needs, out, strict=True):
            model.row({flow: 1, model.binary(rng.randint(40, 120)): -min(stock, need)}, upper=0)
    for need, into in zip(needs, zip(*flows, strict=True), strict=True):
        model.row(dict.fromkeys(into, 1), need, need)
    return model.problem()


def job_shop(rng, jobs=7, machines=5):
    """Manne's disjunctive model of the least makespan."""
    model = Builder()
    end, queues = model.continuous(1), [[] for _ in range(machines)]
    for _ in range(jobs):
        steps = [(model.continuous(), rng.randint(1, 30)) for _ in range(machines)]
        for step, machine in zip(steps, rng.sample(range(machines), machines), strict=True):
            queues[machine].append(step)
        for (start, length), (later, _) in itertools.pairwise([*steps, (end, 0)]):
            model.row({later: 1, start: -1}, length)
    big = sum(length for queue in queues for _, length in queue)
    for queue in queues:
        for (one, p), (other, q) in itertools.combinations(queue, 2):
            first = model.binary()
            model.row({other: 1, one: -1, first: -big}, p - big)
            model.row({one: 1, other: -1, first: big}, q)
    return model.problem()


def parallel_machines(rng, jobs=25, machines=5):
    """Each job goes to one of several unrelated machines, and the last machine ends soonest."""
    model = Builder()
    end, loads = model.continuous(1), [{} for _ in range(machines)]
    for _ in range(jobs):
        on = [model.binary() for _ in loads]
        model.row(dict.fromkeys(on, 1), 1, 1)
        for j, load in zip(on, loads, strict=True):
            load[j] = rng.randint(10, 100)
    for load in loads:
        model.row(load | {end: -1}, upper=0)
    return model.problem()


def facilities(rng, sites=15, customers=40):
    """Capacitated facility location in the plane, with the aggregated linking rows."""
    model = Builder()
    needs = [rng.randint(5, 35) for _ in range(customers)]
    homes = [(rng.random(), rng.random()) for _ in needs]
    shares = []
    for _ in range(sites):
        site, capacity = (rng.random(), rng.random()), sum(needs) * rng.randint(15, 35) // 100
        costs = [round(10 * d * math.dist(site, at)) for d, at in zip(needs, homes, strict=True)]
        shares.append([model.continuous(cost, 0, 1) for cost in costs])
        load = dict(zip(shares[-1], needs, strict=True))
        model.row(load | {model.binary(rng.randint(300, 700)): -capacity}, upper=0)
    for served in zip(*shares, strict=True):
        model.row(dict.fromkeys(served, 1), 1, 1)
    return model.problem()


def unit_commitment(rng, units=8, hours=18):
    """Generators with a least output, a start-up cost and a least time up."""
    model, outputs, total = Builder(), [{} for _ in range(hours)], 0
    for _ in range(units):
        most, price, up = (
            rng.randint(50, 300),
            Fraction(rng.randint(150, 300), 10),
            rng.randint(2, 5),
        )
        idle, start, total = rng.randint(200, 700), rng.randint(200, 1500), total + most
        ons, starts = ([model.binary(cost) for _ in outputs] for cost in (idle, start))
        for t, on in enumerate(ons):
            power = model.continuous(price)
            outputs[t][power] = 1
            model.row({power: 1, on: -most}, upper=0)
            model.row({power: 1, on: -(most * 2 // 5)}, 0)
            model.row({starts[t]: 1, on: -1} | ({ons[t - 1]: 1} if t else {}), 0)
            model.row(dict.fromkeys(starts[max(t - up + 1, 0) : t + 1], 1) | {on: -1}, upper=0)
    for t, output in enumerate(outputs):
        need = round(total * (0.55 + 0.25 * math.sin(t / 3) + 0.1 * rng.random()))
        model.row(output, need, need)
    return model.problem()


def assignment(rng, agents=5, tasks=30):
    """Generalised assignment."""
    model = Builder()
    choices = [[model.binary(rng.randint(10, 50)) for _ in range(tasks)] for _ in range(agents)]
    for own in choices:
        sizes = {j: rng.randint(5, 25) for j in own}
        model.row(sizes, upper=sum(sizes.values()) * 7 // (10 * agents))
    for task in zip(*choices, strict=True):
        model.row(dict.fromkeys(task, 1), 1, 1)
    return model.problem()


def knapsacks(rng, items=30, rows=5):
    """A knapsack of several dimensions, with profits that follow the sizes."""
    model = Builder()
    sizes = [[rng.randint(1, 1000) for _ in range(items)] for _ in range(rows)]
    for item in zip(*sizes, strict=True):
        model.binary(sum(item) // rows + rng.randint(0, 500))
    for row in sizes:
        model.row(dict(enumerate(row)), upper=sum(row) // 2)
    return model.problem("max")


def set_cover(rng, sets=300, elements=200):
    model = Builder()
    for _ in range(sets):
        model.binary(rng.randint(10, 100))
    for _ in range(elements):
        model.row(dict.fromkeys(rng.sample(range(sets), rng.randint(6, 14)), 1), 1)
    return model.problem()


def stable_set(rng, vertices=60):
    """The heaviest set of vertices with no edge inside, with a row for each edge."""
    model = Builder()
    for _ in range(vertices):
        model.binary(rng.randint(1, 9))
    for edge in itertools.combinations(range(vertices), 2):
        if rng.random() < 0.2:
            model.row(dict.fromkeys(edge, 1), upper=1)
    return model.problem("max")


def colouring(rng, vertices=22, colours=7):
    """The fewest colours that leave the ends of each edge different."""
    model = Builder()
    used = [model.binary(1) for _ in range(colours)]
    has = [[model.binary() for _ in used] for _ in range(vertices)]
    for own in has:
        model.row(dict.fromkeys(own, 1), 1, 1)
    for one, other in itertools.combinations(has, 2):
        if rng.random() < 0.3:
            for u, v, colour in zip(one, other, used, strict=True):
                model.row({u: 1, v: 1, colour: -1}, upper=0)
    return model.problem()


def max_sat(rng, atoms=40, clauses=200):
    """The fewest clauses of three literals that must be left false."""
    model = Builder()
    for _ in range(atoms):
        model.binary()
    for _ in range(clauses):
        terms = {j: rng.choice([1, -1]) for j in rng.sample(range(atoms), 3)}
        model.row(terms | {model.binary(1): 1}, 1 - list(terms.values()).count(-1))
    return model.problem()


def tour(rng, cities=13):
    """The travelling salesman, with Miller, Tucker and Zemlin's order variables."""
    model = Builder()
    places = [(rng.random(), rng.random()) for _ in range(cities)]
    arcs = {
        (a, b): model.binary(round(1000 * math.dist(places[a], places[b])))
        for a, b in itertools.permutations(range(cities), 2)
    }
    order = [model.continuous(0, 0, cities - 1) for _ in places]
    for city, end in itertools.product(range(cities), (0, 1)):
        model.row({j: 1 for arc, j in arcs.items() if arc[end] == city}, 1, 1)
    for (a, b), j in arcs.items():
        if a and b:
            model.row({order[a]: 1, order[b]: -1, j: cities}, upper=cities - 1)
    return model.problem()


STRUCTURES = (
    lot_sizing,
    single_item,
    network,
    transport,
    job_shop,
    parallel_machines,
    facilities,
    unit_commitment,
    assignment,
    knapsacks,
    set_cover,
    stable_set,
    colouring,
    max_sat,
    tour,
)


def generated(seeds):
    """A model of each structure for each seed, by name."""
    return {
        f"{build.__name__}-{seed}": build(random.Random(seed))
        for build in STRUCTURES
        for seed in seeds
    }
