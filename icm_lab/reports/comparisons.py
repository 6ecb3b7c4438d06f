"""Both twins side by side."""

from itertools import zip_longest

from icm_lab.comparison import Comparison
from icm_lab.reports.audits import show_audits
from icm_lab.reports.runs import events_at
from icm_lab.terminal import decimal, number, print_table, say

_LOST = {
    True: "A float cut removes an optimal point.",
    False: "No float cut removes an optimal point.",
    None: "A limit left open whether a float cut removes an optimal point.",
}


def show_comparison(comparison: Comparison) -> None:
    runs = exact, double = comparison.exact, comparison.float
    if exact.iterations or double.iterations:
        print_table(
            "Iterations",
            ["#", "exact bound", "float bound", "exact best", "float best", "float events"],
            (
                [
                    k,
                    *(decimal(it.bound if it else None, 12) for it in pair),
                    *(decimal(it.incumbent if it else None, 12) for it in pair),
                    events_at(double, k),
                ]
                for k, pair in enumerate(zip_longest(exact.iterations, double.iterations), 1)
            ),
        )
    fields = ("objective", "bound", "relaxation")
    print_table(
        "Outcome",
        ["", "exact", "float"],
        [
            ["status", *(run.status for run in runs)],
            ["stop", *(run.stop for run in runs)],
            *([field, *(number(getattr(run, field)) for run in runs)] for field in fields),
            ["cuts", *(len(run.cuts) for run in runs)],
        ],
    )
    if comparison.errors:
        print_table(
            "Relative error of each float iteration, redone exactly from its own rows and basis",
            ["#", "vertex", "edges", "steps", "cut", ""],
            (
                [
                    e.iteration,
                    *(decimal(v, 2) for v in (e.vertex, e.edges, e.steps, e.cut)),
                    e.fault or "",
                ]
                for e in comparison.errors
            ),
        )
    if comparison.audit:
        title = "Each float cut, audited at its exact binary value"
        show_audits(title, comparison.audit, comparison.epsilon0)
        optimum = comparison.optimum
        proved = "" if optimum is None else f" The proven optimum is {number(optimum)}."
        say(_LOST[comparison.optimal_point_lost] + proved)
    if parting := comparison.divergence:
        say(
            f"The twins part at iteration {parting.iteration}, in the {parting.kind} "
            f"({parting.cause}): {parting.detail}."
        )
    else:
        say("The twins agree throughout.")
    for note in exact.notes:
        say(f"note: {note}")
