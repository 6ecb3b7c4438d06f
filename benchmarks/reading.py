"""Reading time and memory against size, and how fast oversized files are refused.

Each file is read in a fresh process. Run as `python -m benchmarks.reading`; needs Linux.
"""

import gzip
import json
import random
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from pathlib import Path

from gmpy2 import mpq

from icm_core import InputError, Problem, Row, Variable, read, write

MEMORY_CAP = 400 * 2**20
PER_ROW = 10


def model(nonzeros: int) -> Problem:
    """A square sparse model whose coefficients seldom repeat."""
    draw, n = random.Random(0), nonzeros // PER_ROW
    rows = [
        Row(
            f"r{i}",
            {j: mpq(draw.randint(1, 10**8), 1000) for j in draw.sample(range(n), PER_ROW)},
            upper=i,
        )
        for i in range(n)
    ]
    return Problem([Variable(f"x{j}", 0, 9, j % 2 == 0) for j in range(n)], rows, range(1, n + 1))


def oversized() -> Iterator[tuple[str, Iterable[str]]]:
    """Files past each limit, as pieces of text."""
    yield "1 GiB of blank lines", repeat("\n" * 2**20, 1024)
    yield "a line of 200 MiB", chain(["min\n"], repeat("x" * 2**20, 200))
    yield "a number of 50 million digits", ["min\n", "7" * 50_000_000, " x\nend"]
    yield "1e999999999", ["min\n1e999999999 x\nend"]
    yield "1e9999, a million times", ["min\n", *(f"+1e9999 x{j}\n" for j in range(10**6)), "end"]
    yield "a million fractions on x", ["min\n", *(f"+1/{k} x\n" for k in range(1, 10**6)), "end"]


def measure(path: Path, *, capped: bool = False) -> tuple[float, float, str]:
    """CPU seconds, MiB above the interpreter's own, and the error if there was one."""
    command = [sys.executable, "-m", "benchmarks.reading", str(path), *["capped"] * capped]
    seconds, mebibytes, error = json.loads(subprocess.check_output(command))
    return seconds, mebibytes, error


def _peak_mebibytes() -> float:
    """From /proc, because getrusage's peak is inherited from the parent process."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def _child(path: str, capped: bool) -> None:
    if capped:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    warnings.simplefilter("ignore")
    before, start, error = _peak_mebibytes(), time.process_time(), ""
    try:
        read(path)
    except InputError as refusal:
        error = str(refusal).removeprefix(path).lstrip(",: ")
    print(json.dumps([time.process_time() - start, _peak_mebibytes() - before, error]))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        models = [model(10**5), model(10**6)]
        for format in ("lp", "mps"):
            path, runs = Path(folder, f"model.{format}"), []
            for problem in models:
                write(problem, path)
                seconds, mebibytes, error = measure(path)
                if error:
                    raise SystemExit(error)
                runs.append((seconds, mebibytes))
            (t0, m0), (t1, m1) = runs
            print(
                f"{format:3} 10^5 to 10^6 nonzeros: {t0:.2f} to {t1:.2f} s (x{t1 / t0:.1f}), "
                f"{m0:.0f} to {m1:.0f} MiB (x{m1 / m0:.1f})"
            )
        print(f"\nUnder a cap of {MEMORY_CAP // 2**20} MiB:")
        path = Path(folder, "oversized.gz")
        for name, pieces in oversized():
            with gzip.open(path, "wt", compresslevel=1) as file:
                file.writelines(pieces)
            seconds, mebibytes, error = measure(path, capped=True)
            print(f"{name:30} {seconds:5.2f} s {mebibytes:4.0f} MiB  {error or 'NOT REFUSED'}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        _child(sys.argv[1], capped=len(sys.argv) > 2)
    else:
        main()
