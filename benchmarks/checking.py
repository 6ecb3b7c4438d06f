"""Checking a certificate against the search that finds the proof: `python -m benchmarks.checking`.

Times are CPU seconds from one run. Give model files to measure those instead of the corpus's.
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import icm_core
import icm_exact

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus" / "milp"
NAMES = "flugpl p0033 egout enigma rgn lseu stein27 misc03 dcmulti khb05250 gen bell3a"
SECONDS = 30


def timed(function, *arguments, **options):
    start = time.process_time()
    value = function(*arguments, **options)
    return value, time.process_time() - start


def checked(path, model):
    report = icm_core.check(path, model)
    if not report.accepted:
        raise SystemExit(f"the certificate was rejected: {report.rejection}")
    return report


def compare_time(files, path):
    print(f"{'model':<16}{'status':<12}{'nodes':>8}{'MB':>8}{'search':>8}{'check':>8}{'ratio':>7}")
    for file in files:
        model = icm_core.read(file)
        result, search = timed(icm_exact.prove, model, time_limit=SECONDS)
        # A search that met the time limit is repeated up to the same node.
        nodes = None if result.stop == "proved" else result.nodes
        icm_exact.prove(model, node_limit=nodes, certificate=path)
        report, check = timed(checked, path, model)
        print(
            f"{file.name.split('.')[0]:<16}{report.status:<12}{result.nodes:>8}"
            f"{path.stat().st_size / 1e6:>8.1f}{search:>8.2f}{check:>8.2f}{check / search:>7.2f}",
            flush=True,
        )


def compare_memory(file, path):
    model = icm_core.read(file)
    print(f"\n{file.name}: nodes, certificate MB, checker's peak MB")
    for limit in (1_000, 4_000, 16_000):
        result = icm_exact.prove(model, node_limit=limit, certificate=path)
        tracemalloc.start()
        checked(path, model)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{result.nodes:>8}{path.stat().st_size / 1e6:>8.1f}{peak / 1e6:>8.1f}", flush=True)


def main(files=()):
    if not files and not CORPUS.is_dir():
        print("skipped: the public corpus is not in ../shared/corpus")
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof.vipr"
        compare_time(files or [CORPUS / f"{name}.mps.gz" for name in NAMES.split()], path)
        compare_memory(files[0] if files else CORPUS / "markshare1.mps.gz", path)


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
