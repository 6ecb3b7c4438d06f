"""The study's file, and real worker processes that die, hang and are resumed."""

import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace

import psutil
import pytest
from typer.testing import CliRunner

from icm_core import InputError
from icm_lab.cli.app import build
from icm_lab.study import local, running
from icm_lab.study.journal import open_journal
from icm_lab.study.local import TASKS_PER_WORKER, local_runner
from icm_lab.study.measuring import measure
from icm_lab.study.running import run_study, summarise
from icm_lab.study.settings import Settings, fingerprints
from icm_lab.study.tasks import generated
from proofs_tests.support.files import EXAMPLES, fresh_icm, icm
from proofs_tests.support.study import (
    SMALL,
    hanging,
    has_ended,
    records,
    started,
    traps,
    wait_until,
)

TINY = Settings(max_variables=3, rounds=1, sweep_every=0)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "study.jsonl"


@pytest.fixture
def measured(monkeypatch):
    """Studies run in this process, which spares starting workers. Lists the ids measured."""
    ids = []

    @contextmanager
    def runner(settings, _):
        def one(task):
            ids.append(task.id)
            return measure(task, settings, {})

        yield lambda tasks: map(one, tasks)

    monkeypatch.setattr(running, "local_runner", runner)
    return ids


def test_a_larger_count_extends_the_file_and_a_smaller_leaves_it(out, measured):
    run_study(out, TINY, random=2)
    start, told = out.read_bytes(), []
    summary = run_study(out, TINY, random=4, progress=lambda *news: told.append(news))
    whole = out.read_bytes()
    assert whole.startswith(start)
    assert told == [(2, 4), (3, 4), (4, 4)]
    assert summary == run_study(out, TINY, random=1) == summarise(out)
    assert (out.read_bytes(), list(records(out)), len(measured)) == (whole, measured, 4)


@pytest.mark.parametrize(("lines", "more"), [(0, 0), (0, 5), (0, 90), (1, 1), (2, -1), (2, 400)])
def test_a_file_cut_anywhere_is_resumed(out, measured, lines, more):
    run_study(out, TINY, random=3)
    expected, whole = records(out), out.read_bytes()
    out.write_bytes(whole[: sum(map(len, whole.splitlines(True)[:lines])) + more])
    if lines:
        assert summarise(out)["models"] == lines
    run_study(out, TINY, random=3)
    assert records(out) == expected
    assert len(measured) == 6 - lines


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"rounds": 2},
        {"time_limit": 5.0},
        {"separators": {"a:b": "0"}},
        {"version": "9"},
    ],
)
def test_other_settings_are_refused(out, measured, change):
    run_study(out, TINY, random=1)
    out.write_bytes(before := out.read_bytes() + b'{"form')
    with pytest.raises(InputError, match=f"different settings .{next(iter(change))} is"):
        run_study(out, replace(TINY, **change), random=2)
    assert out.read_bytes() == before


@pytest.mark.parametrize(
    "content",
    [b"notes", b"notes\n", b'{"id": 1}', b'{"id": 1}\n', b"[" * 10**5, b"\n\xff\x00", b"{\n}\n"],
    ids=range(7),
)
def test_a_file_that_is_no_study_is_not_touched(out, measured, content):
    out.write_bytes(content)
    with pytest.raises(InputError, match="not a study's file"):
        run_study(out, TINY, random=1)
    assert out.read_bytes() == content


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda line: line, "line 2: a second record"),
        (lambda line: line[:50] + "\n", "line 2: not a record"),
        (lambda line: line.replace("icm-study/1", "icm-study/2"), "format icm-study/2"),
        (lambda line: line.replace('"source"', '"sauce"'), "line 2: the record is damaged"),
    ],
)
def test_a_damaged_study_is_refused(out, measured, damage, message):
    run_study(out, TINY, random=1)
    out.write_text(before := out.read_text() + damage(out.read_text()))
    for attempt in (lambda: run_study(out, TINY, random=2), lambda: summarise(out)):
        with pytest.raises(InputError, match=message):
            attempt()
    assert out.read_text() == before


def test_two_studies_cannot_share_a_file(out, measured):
    run_study(out, TINY, random=1)
    with open_journal(out, writing=True):
        with pytest.raises(InputError, match="another study is running"):
            run_study(out, TINY, random=2)
        assert summarise(out)["models"] == 1


def test_files_keep_their_ids_and_changes_are_noticed(tmp_path, out, measured, monkeypatch):
    for folder in ("models/a", "models/b"):
        (tmp_path / folder).mkdir(parents=True)
        shutil.copy(EXAMPLES / "workshop.lp", tmp_path / folder / "m.lp")
    (tmp_path / "models/broken.MPS").write_text("hello\n")
    (tmp_path / "models/readme.txt").write_text("not a model\n")
    os.mkfifo(tmp_path / "models/pipe.lp")
    summary = run_study(out, TINY, models=[str(tmp_path / "models")])
    names = ("a/m.lp", "b/m.lp", "broken.MPS", "pipe.lp")
    assert list(records(out)) == [f"file:{tmp_path.resolve()}/models/{name}" for name in names]
    assert [failure["outcome"] for failure in summary["failures"]] == ["unreadable"] * 2
    assert summary["failures"][0]["message"].startswith("broken.MPS, line 1:")

    monkeypatch.chdir(tmp_path / "models/a")
    run_study(out, TINY, models=["m.lp", "../b", "../a/m.lp"])
    (tmp_path / "models/b").rename(tmp_path / "moved")
    run_study(out, TINY, models=[str(tmp_path / "moved")])
    assert len(measured) == 4

    with (tmp_path / "models/a/m.lp").open("a") as file:
        file.write("\n")
    with pytest.raises(InputError, match=r"m\.lp has changed"):
        run_study(out, TINY, models=["m.lp"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name some models"),
        (["absent.lp"], "cannot read"),
        (["."], "holds no file"),
        (["-"], "names of files"),
        (["--random", "1", "--separator", "absent:f"], "cannot load"),
        (["--random", "1", "--plot", "p.gif"], "must end in"),
        (["--random", "1", "--jobs", "2", "--scheduler", "127.0.0.1:1"], "does not go with"),
        (["--random", "1", "--scheduler", "127.0.0.1:1"], r'^[^\n]*pip install "\.\[cluster\]"'),
    ],
)
def test_bad_usage_makes_no_file(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=message):
        CliRunner().invoke(build(), ["study", "--out", "s", *arguments], catch_exceptions=False)
    assert not list(tmp_path.iterdir())


def test_tasks_are_drawn_only_a_few_ahead():
    drawn = itertools.count()
    with local_runner(TINY, 1) as run:
        assert len(list(itertools.islice(run(generated(TINY, k) for k in drawn), 5))) == 5
    assert next(drawn) <= 5 + TASKS_PER_WORKER


def test_only_the_model_at_fault_is_blamed(tmp_path, out, monkeypatch):
    name = traps(
        tmp_path,
        degenerate_0="raise",
        degenerate_1="die",
        degenerate_2="die once",
        degenerate_3="hang",
    )
    settings = Settings(families=("degenerate",), rounds=1, separators=fingerprints([name]))
    # Only the hanging model gets a short leash, so that a slow machine cannot fail the others.
    limits = iter([75, 75, 75, 4, 75])
    monkeypatch.setattr(local, "hard_limit", lambda _: next(limits))
    summary = run_study(out, replace(settings, sweep_every=0), random=5, jobs=1)
    raised, died, survived, hung, last = records(out).values()
    assert raised["outcome"] == "ok"
    assert raised["comparison"][name]["error"] == "it raised ZeroDivisionError: planted"
    assert (died["outcome"], died["error"]["stage"]) == ("crashed", name)
    assert "signal 9" in died["error"]["message"]
    assert (hung["outcome"], hung["time_limit_hit"]) == ("timeout", True)
    assert died["optimum"] is not None
    for record in (survived, last):
        assert (record["outcome"], record["comparison"][name]["error"]) == ("ok", None)
    assert [failure["id"] for failure in summary["failures"]] == [died["id"], hung["id"]]
    pids = (tmp_path / "hanging").read_text().split()[:2]
    left = [psutil.Process(int(pid)) for pid in pids if psutil.pid_exists(int(pid))]
    wait_until(lambda: all(map(has_ended, left)), "the hung worker and its child to end")


def test_a_separator_edited_meanwhile_stops_the_study_and_blames_no_model(tmp_path, out):
    settings = replace(TINY, separators=fingerprints([traps(tmp_path)]))
    (tmp_path / "traps.py").write_text("def separate(cone): return []\n")
    with pytest.raises(InputError, match="is not the study's"):
        run_study(out, settings, random=1, jobs=1)
    assert not out.read_bytes()


def test_a_study_that_is_interrupted_and_killed_resumes_to_the_same_records(tmp_path, out):
    name = traps(tmp_path)
    study = (
        "study",
        *SMALL,
        "--family",
        "degenerate",
        "--separator",
        name,
        "--random",
        10,
        "--json",
    )
    straight = icm(*study, "--jobs", 1, "--out", tmp_path / "straight")

    for model, stop, status in (
        ("degenerate-3", signal.SIGINT, 130),
        ("degenerate-7", signal.SIGKILL, -9),
    ):
        (tmp_path / model).write_text("hang once")
        with started("icm_lab", *study, "--jobs", 1, "--out", out, stderr=subprocess.PIPE) as run:
            worker, its_child, _ = hanging(tmp_path)
            wait_until(lambda: out.read_text().count("\n") == int(model[-1]), "records")  # noqa: B023
            os.killpg(run.pid, stop)
            assert run.wait(60) == status
            wait_until(lambda: has_ended(worker) and has_ended(its_child), "no orphan")  # noqa: B023
            assert "Traceback" not in run.stderr.read()
        (tmp_path / "hanging").unlink()
    with out.open("a") as file:
        file.write('{"format":"icm-study/1","id":"random:deg')

    resumed = fresh_icm(*study, "--jobs", 2, "--out", out)
    assert (straight.returncode, resumed.returncode) == (0, 0)
    assert records(out) == records(tmp_path / "straight")
    assert json.loads(resumed.stdout) == json.loads(straight.stdout)
    assert json.loads(resumed.stdout)["groups"]["generated"]["outcomes"]["ok"] == 10

    arguments = ["study", "--out", str(out), "--json", "--plot", str(tmp_path / "study.png")]
    assert CliRunner().invoke(build(), arguments).stdout == resumed.stdout
    assert (tmp_path / "study.png").read_bytes().startswith(b"\x89PNG")
