"""A program or a script that was written against a release keeps working."""

import subprocess
import sys
from functools import cache

import pytest

from proofs_tests.release import HERE, documents, releases
from proofs_tests.release.command_line import lost_claims, lost_flags, runner
from proofs_tests.release.python_api import PACKAGES, lost_names, lost_records, run_program

IMPORT_EACH_FIRST = f"""
import sys
for path in sys.argv[1:]:
    for name in [name for name in sys.modules if name.startswith({PACKAGES})]:
        del sys.modules[name]
    __import__(path)
"""


def test_each_folder_of_files_has_its_surface():
    assert {path.parent.name for path in HERE.glob("*/files")} == set(releases())
    assert {"0.1.0", "0.2.0"} <= set(releases())


def test_names_keep_their_paths_arguments_and_values(surface):
    assert list(lost_names(surface["names"])) == []


def test_each_module_can_be_the_first_import():
    """An import cycle may show from one side only."""
    command = [sys.executable, "-c", IMPORT_EACH_FIRST]
    paths = {path for surface in releases().values() for path in surface["names"]}
    command += sorted(path for path in paths if ":" not in path)
    done = subprocess.run(command, cwd=HERE.parent.parent, capture_output=True, timeout=240)
    assert done.returncode == 0, done.stderr.decode()


def test_returned_records_keep_their_attributes(surface, folder):
    assert list(lost_records(surface["records"], run_program(surface["program"]))) == []


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    """The releases share most of their flags, and each is asked about once."""
    return cache(runner(HERE.parent.parent, tmp_path_factory.mktemp("flags")))


def test_commands_keep_their_flags(surface, ask):
    commands = surface["commands"]
    assert [gone for name in commands for gone in lost_flags(ask, name, commands[name])] == []


def test_claims_keep_their_ids(surface, icm):
    assert lost_claims(icm, surface["claims"]) == []


@pytest.mark.usefixtures("table_cases", "judged")
def test_command_lines_run_and_their_json_keeps_its_keys(surface, icm, folder):
    stored = [document for path in folder.glob("*.json*") for document in documents.load(path)]
    # Each kind of witness has its own keys, and is compared with its replay in `test_files`.
    stored = [each for each in stored if each.get("format", "icm-witness/1") != "icm-witness/1"]
    (folder / "new").mkdir()
    written, statuses = documents.written(icm, folder, surface["runs"])
    # A finding may come or go with a corrected result. A refusal may not come.
    assert {line: icm(line).err for line, status in statuses.items() if status not in (0, 1)} == {}
    keys = documents.keys(written)
    assert documents.lost_keys(surface["keys"], keys) == []
    assert documents.lost_keys(documents.keys(stored), keys) == []
