"""HiGHS's MIP solver on the model as given, advanced a little at a time. Only its points are read.

HiGHS cannot be resumed once it returns. So it runs in a thread that waits inside a callback while
the tree has its turn. The two never run at once, and the turns go by counts, so a run repeats.
"""

import math
import queue
import threading
from contextlib import suppress
from typing import Any

import highspy
import numpy as np

from icm_exact.search.bounds.float_lp import load
from icm_exact.search.bounds.safe_bounds import Matrix, fits_doubles
from icm_exact.search.heuristics.rounding import offer_nearest
from icm_exact.search.state.clock import Clock
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.incumbent import Incumbent
from icm_exact.search.state.inequalities import Floats

WORK_PER_ROOT_CALLBACK, WORK_PER_NODE = 5000, 500
"""On a small model. In its tree, one callback can stand for many nodes."""
CHEAP_CALLBACKS, WORK_PER_LATER_CALLBACK = 20, 10_000
"""Added once its sub-MIPs have begun at the root."""
DEAR_NODES, WORK_PER_DEAR_NODE = 30, 10_000
"""Added for the first nodes, which use strong branching."""
ENTRIES_THAT_DOUBLE_IT = 4000
POLL_SECONDS = 0.05
_SOLVED = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible


class FloatSolver:
    """Must be closed."""

    def __init__(self, domain: Domain, best: Incumbent, clock: Clock) -> None:
        self.domain, self.best, self.clock = domain.snapshot(), best, clock
        self.work = 0.0
        self.finished = False
        """Set once it has stopped, or cannot start."""
        self.bound = -math.inf
        """What it takes to be a bound on the cost. It guides and never decides."""
        self._allowed, self._root_callbacks = 0.0, 0
        self._point: Floats | None = None
        self._thread: threading.Thread | None = None
        self._resume = threading.Semaphore(0)
        self._paused: queue.SimpleQueue[None] = queue.SimpleQueue()

    def run(self, work: float) -> None:
        """Go on until its work reaches this, and offer the best point that it has found."""
        if self.finished or self.work >= work:
            return
        self._allowed = work
        if self._thread is None:
            self._start()
        else:
            self._resume.release()
        while self._thread is not None:
            try:
                self._paused.get(timeout=POLL_SECONDS)
                break
            except queue.Empty:
                self.clock.check()
        x, self._point = self._point, None
        if x is not None and np.isfinite(x).all():
            offer_nearest(self.best, x.tolist(), self.clock)
        if self.best.ties(self.bound):
            self.close()

    def close(self) -> None:
        self.finished = True
        if self._thread is not None:
            self._resume.release()
            self._thread.join()

    def _start(self) -> None:
        best, domain = self.best, self.domain
        self.finished = True
        if not fits_doubles(domain, best.cost):
            return
        matrix = Matrix(domain, best.cost)
        if (highs := load(matrix, matrix.cost, domain.low, domain.high, integer=True)) is None:
            return
        options = {"threads": 1, "mip_rel_gap": 0.0, "time_limit": self.clock.remaining}
        if best.point is None:
            options["objective_bound"] = best.bar + 1e-9 * (1 + abs(best.bar))
        for option, value in options.items():
            highs.setOptionValue(option, value)
        self._size = 1 + len(matrix.entry) / ENTRIES_THAT_DOUBLE_IT
        highs.cbMipInterrupt.subscribe(self._take_turns)
        highs.cbMipImprovingSolution.subscribe(self._keep_point)
        thread = threading.Thread(target=self._solve, args=(highs,), daemon=True)
        self.finished = False
        try:
            thread.start()
        except RuntimeError:  # a limit on threads or memory: the search does without
            self.finished = True
        else:
            self._thread = thread

    def _solve(self, highs: Any) -> None:
        try:
            with suppress(MemoryError, RuntimeError):
                highs.run()
                if (solution := highs.getSolution()).value_valid:
                    self._keep(solution.col_value, highs.getObjectiveValue())
                if highs.getModelStatus() in _SOLVED:
                    self.bound = math.inf
        finally:
            self.finished = True
            self._paused.put(None)

    def _keep_point(self, event: Any) -> None:
        self._keep(event.data_out.mip_solution, event.data_out.objective_function_value)

    def _keep(self, x: Any, cost: float) -> None:
        if not self.best.ties(cost):
            self._point = np.array(x, dtype=float)

    def _take_turns(self, event: Any) -> None:
        state = event.data_out
        nodes = state.mip_node_count
        self._root_callbacks += not nodes
        self.work = self._size * (
            WORK_PER_ROOT_CALLBACK * self._root_callbacks
            + WORK_PER_LATER_CALLBACK * max(self._root_callbacks - CHEAP_CALLBACKS, 0)
            + WORK_PER_NODE * nodes
            + WORK_PER_DEAR_NODE * min(nodes, DEAR_NODES)
        )
        self.bound = state.mip_dual_bound
        if not self.finished and self.work >= self._allowed:
            self._paused.put(None)
            self._resume.acquire()
        if self.finished:
            event.interrupt()
