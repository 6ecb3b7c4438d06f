"""What an installation holds: the wheel, its examples, and the declared floors."""

import json
import os
import tomllib
import zipfile

import pytest

from proofs_tests.support.files import EXAMPLES, ROOT, fresh_icm, icm
from proofs_tests.support.lowest import floors

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def contents(folder):
    paths = (p for p in folder.rglob("*") if p.is_file() and "__pycache__" not in p.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_the_wheel_holds_each_packages_files_and_writes_the_examples(tmp_path):
    wheel = pytest.importorskip("hatchling.builders.wheel", reason="it is in the test extra")
    (built,) = wheel.WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site, empty = tmp_path / "site", tmp_path / "empty"
    with zipfile.ZipFile(built) as archive:
        archive.extractall(site)
    for package in ("icm_core", "icm_exact", "icm_float", "icm_lab"):
        assert contents(ROOT / package).keys() <= contents(site / package).keys()
    assert contents(site / "icm_lab" / "examples") == contents(EXAMPLES)
    empty.mkdir()
    installed = {"cwd": empty, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert fresh_icm("examples", **installed).returncode == 0
    assert contents(empty / "examples") == contents(EXAMPLES)
    assert fresh_icm("--version", **installed).stdout == f"icm {PROJECT['version']}\n"


def test_a_changed_example_is_kept_until_forced(tmp_path):
    def outcomes(*flags):
        done = icm("examples", "--json", *flags, cwd=tmp_path)
        files = json.loads(done.stdout)["files"]
        assert all(file["about"] for file in files)
        return {file["name"]: file["outcome"] for file in files}, done.stderr

    assert outcomes("--list")[0].keys() == contents(EXAMPLES).keys()
    assert not list(tmp_path.iterdir())
    mine = tmp_path / "examples" / "workshop.lp"
    mine.parent.mkdir()
    mine.write_text("mine")
    found, warning = outcomes()
    assert (found["workshop.lp"], found["blend.mps"]) == ("kept", "written")
    assert "workshop.lp" in warning
    assert mine.read_text() == "mine"
    found, _ = outcomes("--force")
    assert (found["workshop.lp"], found["blend.mps"]) == ("replaced", "unchanged")
    assert contents(mine.parent) == contents(EXAMPLES)
    refused = icm("examples", "--out", mine)
    assert (refused.returncode, "not a folder" in refused.stderr) == (2, True)


def test_floors_are_read_from_dependencies_and_extras():
    extras = {
        "x": ["c[d]>=2024.8"],
        "unused": ["f>=1"],
        "test": ["us[x]", "mypy>=1", "e>=2; python_version>='3'"],
    }
    project = {"name": "us", "dependencies": ["a>=1.2", "b"], "optional-dependencies": extras}
    assert floors(project) == ["a==1.2", "b", "c[d]==2024.8", "e==2; python_version>='3'"]
    assert all(">=" in line for line in PROJECT["dependencies"])


def test_the_citation_is_of_this_version():
    assert f"\nversion: {PROJECT['version']}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
