"""A study on two workers against one: `python -m benchmarks.workers [MODELS]`.

Times are wall-clock seconds of the whole command, start-up included, so the machine must have two
idle cores.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import print_table, require

MODELS = 1000
TARGET = 1.7


def study(models: int, jobs: int, out: Path) -> tuple[float, dict[str, object]]:
    """The time taken, and the records by id without their times."""
    options = ["--random", str(models), "--jobs", str(jobs), "--out", str(out)]
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "icm_lab", "study", *options], check=True, capture_output=True
    )
    seconds = time.perf_counter() - start
    records = map(json.loads, out.read_text().splitlines())
    return seconds, {record["id"]: record | {"seconds": None} for record in records}


def main(models: int = MODELS) -> None:
    with tempfile.TemporaryDirectory() as folder:
        study(1, 1, Path(folder, "warm-up"))
        one, alone = study(models, 1, Path(folder, "one"))
        two, together = study(models, 2, Path(folder, "two"))
    require(len(alone) == models and alone == together, "the two studies' records differ")
    print_table(
        f"A study of {models} generated models",
        ("one worker, s", "two workers, s", "speed-up", "target"),
        [(one, two, one / two, TARGET)],
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
