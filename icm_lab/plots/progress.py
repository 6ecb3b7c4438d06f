"""Both twins' bound and incumbent, by the number of cuts made."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from icm_core import Result
from icm_lab.plots.canvas import BLUE, GREEN


def draw_progress(axes: Axes, exact: Result[Any], double: Result[Any]) -> None:
    for field, colour in (("bound", BLUE), ("incumbent", GREEN)):
        for result in (exact, double):
            found = [getattr(it, field) for it in result.iterations]
            if all(value is None for value in found):
                continue
            values = [math.nan if value is None else float(value) for value in found]
            look = {"ls": "-", "marker": ".", "ms": 4}
            if result is double:
                look = {"ls": "none", "marker": "s", "ms": 6, "mfc": "none", "mew": 0.8}
            (line,) = axes.plot(range(1, len(values) + 1), values, color=colour, lw=1.2)
            line.update(look | {"label": f"{result.twin} {field}"})
            if field == "incumbent" and result is exact:
                line.set_drawstyle("steps-post")
    axes.set(xlabel="iteration", ylabel="objective", title="Bound and incumbent")
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="y", useOffset=False)
