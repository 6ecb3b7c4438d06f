"""`icm --help` against importing numpy."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.measure import fastest, print_table


def main() -> None:
    commands = [
        [Path(sys.executable).with_name("icm"), "--help"],
        [sys.executable, "-c", "import numpy"],
    ]
    jobs = [partial(subprocess.run, c, capture_output=True, check=True) for c in commands]
    ours, numpy = fastest(*jobs, budget=3)
    row = [1000 * ours, 1000 * numpy, ours / numpy]
    print_table("Start-up, in milliseconds", ["`icm --help`", "`import numpy`", "ratio"], [row])


if __name__ == "__main__":
    main()
