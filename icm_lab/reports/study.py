"""A study on the terminal: its progress and its summary."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich import progress as bars

from icm_lab import terminal
from icm_lab.study.summary import BASELINE, POPULATIONS
from icm_lab.terminal import print_table, say

Figures = dict[str, Any]

_FLOAT_RATES = {
    "invalid_cuts": "invalid cuts",
    "cuts_beyond_epsilon0": "cuts invalid beyond ε₀",
    "invalid_models": "models with an invalid cut",
    "models_beyond_epsilon0": "models with one beyond ε₀",
    "optimal_point_lost": "models that lose an optimal point",
    "wrong_claim": "models with a false status or bound",
}


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal; a log gets a line at times."""
    console = terminal.console(stderr=True)
    if not console.is_terminal:
        with terminal.progress("") as log:
            yield lambda done, total: log(f"{done:,} of {total:,} models")
        return
    columns = bars.BarColumn(), bars.MofNCompleteColumn(), "models", bars.TimeRemainingColumn()
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        shown: list[bars.TaskID] = []

        def update(done: int, total: int) -> None:
            if not shown:  # what was resumed must not count towards the speed
                shown.append(bar.add_task("", total=total, completed=done))
            bar.update(shown[0], completed=done)

        yield update


def percent(estimate: Figures) -> str:
    """A value and its 95% interval. One that is not quite 0 or 100 never prints as such."""

    def digits(share: float) -> str:
        text = f"{100 * share:.1f}"
        return f"{100 * share:.2f}" if abs(float(text)) in (0, 100) and share % 1 else text

    if estimate["value"] is None:
        return "-"
    interval = estimate["interval"]
    span = f" [{digits(interval[0])}, {digits(interval[1])}]" if interval else ""
    return f"{digits(estimate['value'])}%{span}"


def _row(label: str, rate: Figures) -> tuple[str, str, str]:
    return label, f"{rate['count']:,} of {rate['of']:,}", percent(rate)


def show_summary(summary: Figures) -> None:
    groups = summary["groups"]
    for name, title in POPULATIONS.items():
        if name in groups:
            _show_group(title, groups[name], summary["settings"])
    families = {name: group for name, group in groups.items() if name not in POPULATIONS}
    if len(families) > 1:
        print_table(
            "By family",
            ("family", "models", "optimum found", "proved", "invalid float cuts", "beyond ε₀"),
            (
                (
                    name,
                    f"{group['models']:,}",
                    *(percent(group["exact"][key]) for key in ("found_optimum", "said_optimal")),
                    *(percent(group["float"][k]) for k in ("invalid_cuts", "cuts_beyond_epsilon0")),
                )
                for name, group in families.items()
            ),
        )
    if failures := summary["failures"]:
        rows = ([value or "-" for value in failure.values()] for failure in failures)
        print_table("First failures", ("id", "outcome", "stage", "message"), rows)
    say("Brackets hold 95% intervals, with the model as the independent unit.")


def _show_group(title: str, group: Figures, settings: Figures) -> None:
    outcomes = ", ".join(f"{n:,} {outcome}" for outcome, n in group["outcomes"].items() if n)
    say(f"{title}: {group['models']:,} ({outcomes}); {group['time_limit_hit']:,} hit a time limit.")
    if not group["outcomes"]["ok"]:
        say()
        return
    say(
        f"Optimum proved for {group['with_optimum']:,}; {group['with_gap']:,} of them have a gap.\n"
    )
    exact, double = group["exact"], group["float"]
    print_table(
        "The method",
        ("", "models", "rate"),
        [
            _row("exact twin finds the optimum", exact["found_optimum"]),
            _row("  where there is a gap", exact["with_gap"]["found_optimum"]),
            _row("exact twin proves it", exact["said_optimal"]),
            _row("  where there is a gap", exact["with_gap"]["said_optimal"]),
            ("mean gap closed", f"{exact['gap_closed']['models']:,}", percent(exact["gap_closed"])),
            _row("the paper's text breaks down", exact["breakdown"]),
            *(_row(f"  {kind}", rate) for kind, rate in exact["events"].items()),
            _row("float twin finds the optimum", double["found_optimum"]),
            _row("float twin says optimal", double["said_optimal"]),
        ],
    )
    _show_comparison(group["comparison"], settings["rounds"])
    verdicts = ", ".join(f"{n:,} {verdict}" for verdict, n in double["cuts"].items())
    print_table(
        f"Float cuts at ε₀ = {settings['epsilon0']:g}: {verdicts}",
        ("", "count", "rate"),
        (_row(label, double[key]) for key, label in _FLOAT_RATES.items()),
    )
    if worst := double["worst"]:
        say(f"Farthest removed point: {worst['distance']:.3g} from its plane, in {worst['id']}\n")
    if group["sweep"]:
        keys = "found_optimum", "invalid_cuts", "cuts_beyond_epsilon0", "wrong_claim"
        print_table(
            f"Sweep of ε₀ on {group['sweep'][0]['breakdown']['models']:,} models",
            ("ε₀", "optimum found", "invalid cuts", "beyond ε₀", "false claim", "undecided cuts"),
            (
                (f"{run['epsilon0']:g}", *(percent(run[k]) for k in keys), run["cuts"]["undecided"])
                for run in group["sweep"]
            ),
        )


def _show_comparison(comparison: Figures, rounds: int) -> None:
    rows, notes = [], []
    for name, tally in comparison.items():
        if gaps := tally["gap_closed"]:
            lead = "" if name == BASELINE else percent(tally["lead"])
            ends = [percent(gaps[0]), percent(gaps[-1])][: min(rounds, 2)]
            rows.append((name, f"{gaps[-1]['models']:,}", *ends, lead))
        else:
            notes.append(f"{name} is credited with no gap, since it makes invalid cuts.")
        faults = {"invalid": "an invalid cut", "undecided": "an undecided cut", "error": "an error"}
        notes += [
            f"{name}: models with {what}: {tally[k]:,}" for k, what in faults.items() if tally[k]
        ]
    after = ["1 cut", f"{rounds} cuts"][: min(rounds, 2)]
    print_table("Mean gap closed", ("separator", "models", *after, f"lead over {BASELINE}"), rows)
    if notes:
        say("\n".join(notes) + "\n")
