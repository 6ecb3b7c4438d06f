"""`prove` against HiGHS, the cost of its certificates, and its memory: `-m benchmarks.proving`.

Times are CPU seconds without reading the model, the best of a few runs where a run is short. Every
answer is compared with HiGHS's, and every certificate is checked.
"""

import argparse
import json
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from benchmarks.measure import least_cpu, peak_megabytes, print_table, require, timed
from benchmarks.peers import ask_highs
from benchmarks.structures import generated
from icm_core import check, read, write
from icm_exact import prove
from icm_exact.search.tree.node_queue import Tree
from icm_lab.families import Family
from proofs_tests.support.files import CORPUS, ROOT

PARTS = ("highs", "small", "memory")
LARGE_TREES, NODE_LIMITS = ("pk1", "markshare1"), (1_000, 10_000)
SEEDS, ROUNDS = 150, 3
RELEASE = "7b0d57e"
"""Of 0.2.0, which the small models are timed against."""
TOLERANCE = 1e-6
MIN_SECONDS = 0.1
"""Of HiGHS, for a model to count in a mean. Below it, Python's fixed costs set the ratio."""
REPEAT_SECONDS = 0.5

STUDIED = ("cap6000", "hashi", "jssp", "magic", "sat", "set1ch", "sp150x300d")
"""Tuned on. Of the corpus's other models, in order of name, every second one is held out."""
TUNED_SEEDS, FRESH_SEEDS = (0,), (100, 101)
"""No seed from 100 on may be used for tuning."""
TUNED, HELD_OUT, FRESH, OTHERS = "tuned on", "held out", "fresh seeds", "named files"

GENERATED = f"""
import json, sys, time
from icm_exact import prove
from icm_lab.families import generate
found = {{}}
for family in sys.argv[1:]:
    problems = [generate(family, seed) for seed in range({SEEDS})]
    start = time.process_time()
    results = [prove(problem) for problem in problems]
    found[family] = time.process_time() - start, [f"{{r.status}} {{r.objective}}" for r in results]
print(json.dumps(found))
"""


class Timing(NamedTuple):
    """Seconds. A run that proves nothing counts with the time that it took."""

    name: str
    highs: float
    ours: float
    proved: bool
    writing: float = math.nan
    checking: float = math.nan


def models(folder: Path, others: list[Path]) -> dict[str, tuple[str, Path]]:
    """Each model's group and file. Generated ones are written to the folder."""

    def files(*folders):
        paths = [path for each in folders for path in each.glob("*") if path.suffix != ".csv"]
        paths.sort(key=lambda path: path.name.split(".")[0].lower())
        return {path.name.split(".")[0]: path for path in paths}

    public = files(*[CORPUS / name for name in ("milp", "harder", "varied")])
    held_out = [name for name in public if name not in STUDIED][1::2]
    paths = public | files(ROOT / "benchmarks" / "models")
    found = {name: (HELD_OUT if name in held_out else TUNED, path) for name, path in paths.items()}
    for group, seeds in ((TUNED, TUNED_SEEDS), (FRESH, FRESH_SEEDS)):
        for name, problem in generated(seeds).items():
            found[name] = group, folder / f"{name}.lp"
            write(problem, folder / f"{name}.lp")
    return found | {str(path): (OTHERS, path) for path in others}


def compare(name, path, cap, certificate):
    """A model's row, and its timing if HiGHS solves it."""
    theirs = ask_highs(path, cap)
    if not theirs.solved:
        return [name, "not run", "time limit", *[""] * 6], None
    problem = read(path)
    run = partial(timed, partial(prove, problem, time_limit=cap))
    ours, seconds = least_cpu(run, budget=REPEAT_SECONDS)
    row = [name, seconds, theirs.seconds, seconds / theirs.seconds, ours.nodes, theirs.nodes]
    if ours.stop != "proved":
        return [*row, "unproved", "", ""], Timing(name, theirs.seconds, seconds, False)
    require(ours.status == theirs.status, f"{name} is {ours.status}; HiGHS says {theirs.status}")
    near = partial(math.isclose, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    require(ours.x is None or near(ours.bound, theirs.value), f"{name} gives {ours.bound}")
    _, writing = timed(partial(prove, problem, certificate=certificate))
    report, checking = timed(partial(check, certificate, problem))
    require(report.accepted, f"{name}: the certificate is rejected: {report.rejection}")
    require((report.status, report.bound) == (ours.status, ours.bound), f"{name}: {report.bound}")
    row += [writing, checking, certificate.stat().st_size / 1e6]
    return row, Timing(name, theirs.seconds, seconds, True, writing, checking)


def summary(group, timings):
    def mean(ratios):
        return statistics.geometric_mean(ratios) if ratios else ""

    proved = [each for each in timings if each.proved]
    slow = [each.name for each in timings if each.ours > 10 * each.highs + 1]
    ratios = [each.ours / each.highs for each in timings if each.highs >= MIN_SECONDS]
    writing = mean([each.writing / each.ours for each in proved])
    checking = mean([each.checking / each.ours for each in proved])
    counts = [group, len(timings), len(proved), ", ".join(slow) or "none", len(ratios)]
    return [*counts, mean(ratios), max(ratios, default=""), writing, checking]


def against_highs(chosen, cap, certificate):
    timings = {group: [] for group, _ in chosen.values()}

    def rows(group):
        for name, (its_group, path) in chosen.items():
            if its_group == group:
                row, timing = compare(name, path, cap, certificate)
                timings[group] += filter(None, [timing])
                yield row

    headers = ["model", "`prove` s", "HiGHS s", "ratio", "nodes", "HiGHS's nodes"]
    headers += ["with a certificate s", "check s", "MB"]
    for group in timings:
        print_table(f"`prove` against HiGHS, {cap:g} s each: {group}", headers, rows(group))
    if HELD_OUT in timings and FRESH in timings:
        timings["held out and fresh"] = timings[HELD_OUT] + timings[FRESH]
    headers = ["models", "HiGHS solves", "proved", "over 10 times plus 1 s"]
    headers += [f"HiGHS takes {MIN_SECONDS} s or more", "their mean ratio", "their worst"]
    headers += ["with a certificate / without", "checking / proving"]
    print_table("Ratios, as geometric means", headers, [summary(*item) for item in timings.items()])


def unpacked_release(folder):
    """`None` outside a clone that has it."""
    if shutil.which("git") is None:
        return None
    archive = folder / "release.zip"
    command = ["git", "archive", "--output", archive, RELEASE]
    if subprocess.run(command, cwd=ROOT, capture_output=True).returncode:
        return None
    shutil.unpack_archive(archive, folder / "release")
    return folder / "release"


def against_checkout(folder):
    def run(root):
        command = [sys.executable, "-c", GENERATED, *Family]
        environment = os.environ | {"PYTHONPATH": str(root)}
        done = subprocess.run(
            command, cwd=root, env=environment, stdout=subprocess.PIPE, check=True
        )
        return json.loads(done.stdout)

    runs, rows = [(run(ROOT), run(folder)) for _ in range(ROUNDS)], []
    for family in Family:
        require(
            runs[0][0][family][1] == runs[0][1][family][1], f"{family}: the other checkout differs"
        )
        now, then = (min(pair[k][family][0] for pair in runs) * 1000 / SEEDS for k in (0, 1))
        rows.append([family.value, now, then, now / then])
    now, then = (statistics.mean(row[k] for row in rows) for k in (1, 2))
    headers = ["family", "ms a model", "the other checkout's", "ratio"]
    title = f"`prove` on {SEEDS} generated models of each family"
    print_table(title, headers, [*rows, ["all", now, then, now / then]])


def footprint(problem, limit, certificate):
    """The most open nodes, and the peak of memory."""
    most, add = 0, Tree.add

    def counted(tree, node):
        nonlocal most
        add(tree, node)
        most = max(most, len(tree))

    with patch.object(Tree, "add", counted):
        peak = peak_megabytes(partial(prove, problem, node_limit=limit, certificate=certificate))
    return most, peak


def memory(paths, certificate):
    rows = []
    for name, path in paths.items():
        (few, small), (many, large) = (footprint(read(path), n, certificate) for n in NODE_LIMITS)
        rows.append([name, few, many, many / few, small, large, large / small])
    counts = [f"{what} at {limit}" for what in ("open nodes", "peak MB") for limit in NODE_LIMITS]
    headers = ["model", *counts[:2], "growth", *counts[2:], "growth"]
    print_table("Memory with a certificate, at two node limits", headers, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", help="names or files to compare (default: all)")
    parser.add_argument("--parts", nargs="+", choices=PARTS, help="the tables to print")
    parser.add_argument("--cap", type=float, default=30, help="seconds for each solve")
    parser.add_argument("--against", type=Path, help=f"a checkout to use in place of {RELEASE}")
    options = parser.parse_args()
    parts = options.parts or PARTS[: 1 if options.models else None]
    if options.against and not (options.against / "icm_exact").is_dir():
        parser.error(f"{options.against} is not a checkout of this project")
    if not CORPUS.is_dir():
        print("Skipped the public models and memory: the corpus is not in ../shared/corpus.")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        files = [Path(name) for name in options.models if Path(name).is_file()]
        certificate, known = Path(folder, "proof.vipr"), models(Path(folder), files)
        names = [str(Path(name)) for name in options.models]
        if unknown := set(names) - set(known):
            parser.error(f"no such models: {', '.join(sorted(unknown))}")
        if "highs" in parts:
            against_highs({k: known[k] for k in names or known}, options.cap, certificate)
        if "small" in parts and (other := options.against or unpacked_release(Path(folder))):
            against_checkout(other.resolve())
        elif "small" in parts:
            print(f"\nSkipped the study's small models: no commit {RELEASE}, and no --against.")
        if "memory" in parts and CORPUS.is_dir():
            memory({name: known[name][1] for name in LARGE_TREES}, certificate)


if __name__ == "__main__":
    main()
