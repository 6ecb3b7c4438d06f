"""A summary as a picture: a row of three panels for generated models, and one for files."""

from itertools import cycle
from math import log10
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from icm_lab.plots.canvas import BLUE, GREEN, GREY, INK, ORANGE, RED, SKY, figure
from icm_lab.study.summary import POPULATIONS
from icm_lab.terminal import printable

Figures = dict[str, Any]

_COLOURS = (BLUE, SKY, GREEN, ORANGE, RED, INK, GREY)
_MARKERS = "osD^vP"
_LABEL_LENGTH = 32
_SWEPT = {
    "invalid_cuts": ("invalid cuts", ORANGE, "o"),
    "cuts_beyond_epsilon0": ("cuts invalid beyond ε₀", RED, "s"),
    "wrong_claim": ("models with a false claim", INK, "^"),
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def draw(summary: Figures, path: str) -> None:
    names = [name for name in POPULATIONS if name in summary["groups"]]
    with figure(path, 11, 3.8 * len(names)) as whole:
        for name, row in zip(names, whole.subfigures(len(names), squeeze=False).flat, strict=True):
            group = summary["groups"][name]
            row.suptitle(
                f"{POPULATIONS[name]}: {group['models']:,}", x=0.005, ha="left", weight=700
            )
            gaps, sizes, sweep = row.subplots(1, 3)
            _gaps(gaps, group["comparison"])
            _sizes(sizes, group["float"], summary["settings"]["epsilon0"])
            _sweep(sweep, group["sweep"])


def _nothing(axes: Axes, why: str) -> None:
    axes.text(0.5, 0.5, why, ha="center", va="center", color=GREY, transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])


def _curve(axes: Axes, x: list[float], estimates: list[Figures], **look: Any) -> None:
    """Values with their 95% intervals as a band."""
    known = [(at, e) for at, e in zip(x, estimates, strict=True) if e["value"] is not None]
    if known:
        x = [at for at, _ in known]
        low, high = zip(*(e["interval"] or [e["value"]] * 2 for _, e in known), strict=True)
        axes.plot(x, [e["value"] for _, e in known], lw=1.2, ms=4, clip_on=False, **look)
        axes.fill_between(x, low, high, color=look["color"], alpha=0.15, lw=0)


def _finish(axes: Axes, otherwise: str) -> None:
    if not axes.lines:
        _nothing(axes, otherwise)
        return
    axes.set_ylim(0, min(1.0, 1.3 * axes.get_ylim()[1]))
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    # Named here, since a legend passes over a label that starts with an underscore.
    labels = [f" {line.get_label()}" for line in axes.lines]
    axes.legend(axes.lines, labels, loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2)


def _gaps(axes: Axes, comparison: Figures) -> None:
    axes.set(title="Mean gap closed", xlabel="cuts")
    for (name, tally), colour, marker in zip(comparison.items(), cycle(_COLOURS), cycle(_MARKERS)):
        means = tally["gap_closed"] or []
        label = printable(name if len(name) <= _LABEL_LENGTH else f"…{name[-_LABEL_LENGTH:]}")
        x = [float(k) for k in range(1, len(means) + 1)]
        _curve(axes, x, means, color=colour, marker=marker, label=label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    _finish(axes, "no model has a proven gap")


def _sizes(axes: Axes, run: Figures, epsilon0: float) -> None:
    axes.set(title="Invalid float cuts, by size", xlabel="distance of the removed point")
    if not (bins := run["distances"]):
        _nothing(axes, "none was found invalid")
        return
    decades, counts = [b["decade"] for b in bins], [b["cuts"] for b in bins]
    axes.bar(decades, counts, width=1, align="edge", color=ORANGE, edgecolor="white", lw=0.4)
    axes.axvline(log10(epsilon0), color=INK, lw=0.8, ls="--", label="ε₀")
    axes.set(ylabel="cuts", yscale="log", ylim=(0.5, 2 * max(counts)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda count, _: f"{count:,.0f}"))
    axes.yaxis.set_minor_formatter(FuncFormatter(lambda *_: ""))
    _powers_of_ten(axes)
    axes.legend()


def _sweep(axes: Axes, runs: list[Figures]) -> None:
    axes.set(title="Sweep of ε₀", xlabel="ε₀")
    x = [log10(run["epsilon0"]) for run in runs]
    for key, (label, colour, marker) in _SWEPT.items():
        _curve(axes, x, [run[key] for run in runs], color=colour, marker=marker, label=label)
    _powers_of_ten(axes)
    _finish(axes, "no model was swept")


def _powers_of_ten(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 3, 5, 10], min_n_ticks=1))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda k, _: "10" + f"{k:.0f}".translate(_RAISED)))
