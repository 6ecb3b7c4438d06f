import gc
import os
import pickle
import signal

import cloudpickle
import pytest
from hypothesis import HealthCheck, settings

from proofs_tests.support.profiles import LONG, PROFILE

QUIET = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=50, derandomize=True, **QUIET)
settings.register_profile("long", max_examples=3000, derandomize=False, **QUIET)
settings.load_profile(PROFILE)

# A script's background job ignores Ctrl-C, and so would the tests of it and all that they start.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

# The tests already fill the cores. OpenBLAS obeys this name too, and a study must be seen to set
# OPENBLAS_NUM_THREADS itself.
os.environ.setdefault("OMP_NUM_THREADS", "1")

# The imported libraries hold a great many objects, which each full collection would walk.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def judgements(tmp_path_factory):
    """Every claim, judged. The first of a run's processes to do so leaves the others its work."""
    from icm_lab import claims
    from icm_lab.claims.record import Judgement

    every, own = (*claims.CLAIMS, *claims.FINDINGS), tmp_path_factory.getbasetemp()
    shared = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "evidence"
    if shared.exists():
        return list(map(Judgement, every, pickle.loads(shared.read_bytes())))
    found = list(map(claims.judge, every))
    (own / "part").write_bytes(cloudpickle.dumps([each.evidence for each in found]))
    (own / "part").replace(shared)
    return found


@pytest.fixture
def judged(judgements, monkeypatch):
    """Spares the command a second run of every claim."""
    monkeypatch.setattr("icm_lab.claims.judge", {j.claim: j for j in judgements}.__getitem__)


@pytest.fixture
def table_cases(monkeypatch):
    """What `icm tables` runs. The quick profile keeps small cases, with each table and verdict."""
    from icm_lab.comparing import tables

    if not LONG:
        small = [case for case in tables.CASES if case.n <= (75 if case.example == 1 else 20)]
        monkeypatch.setattr(tables, "CASES", small)
    return tables.CASES
