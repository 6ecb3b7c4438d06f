"""Verdicts on cuts."""

from collections.abc import Sequence

from icm_lab.auditing import Audit, Verdict
from icm_lab.reports.runs import values
from icm_lab.terminal import decimal, print_table, say

_PROOFS = {
    "cylinder": "proved by the root-free test",
    "relaxation": "proved by the relaxation",
    "tree-search": "proved by the tree search",
    None: "a limit was reached",
}


def _remark(report: Audit, epsilon0: float | None) -> str:
    if report.verdict is not Verdict.INVALID:
        return _PROOFS[report.proof]
    if epsilon0 is None:
        return "the largest violation" if report.worst else "a larger violation may exist"
    if report.beyond(epsilon0):
        return "BEYOND ε₀"
    return "within ε₀" if report.worst else "within ε₀ so far; a larger violation may exist"


def show_audits(title: str, audits: Sequence[Audit], epsilon0: float | None = None) -> None:
    """The verdicts, and the witnesses; with ε₀, only those beyond it."""
    print_table(
        title,
        ["cut", "verdict", "violation", "distance", ""],
        (
            [k, a.verdict, decimal(a.violation, 3), decimal(a.distance, 3), _remark(a, epsilon0)]
            for k, a in enumerate(audits, 1)
        ),
    )
    for k, report in enumerate(audits, 1):
        if report.witness is not None and (epsilon0 is None or report.beyond(epsilon0)):
            say(f"Cut {k} removes the feasible point {values(report.witness)}.")
