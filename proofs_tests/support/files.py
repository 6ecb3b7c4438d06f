"""Where the tests' files are, and how they run the command."""

import contextlib
import csv
import io
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from unittest.mock import patch

import pytest

from icm_lab.cli import main

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
CORPUS = ROOT.parent / "shared" / "corpus"

needs_corpus = pytest.mark.skipif(
    not CORPUS.is_dir(), reason="the public corpus is not in ../shared/corpus"
)


def corpus_index(folder):
    """The rows of the corpus's index.csv for one folder; none when the corpus is absent."""
    if not CORPUS.is_dir():
        return []
    with (CORPUS / "index.csv").open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file) if row["file"].startswith(f"{folder}/")]


def icm(*arguments, input="", cwd="."):
    """Run the real command's entry point in this process, which spares a start.

    It does not see what compiled code or a child prints: `fresh_icm` does.
    """
    command, status = ["icm", *map(str, arguments)], 0
    stdin = io.TextIOWrapper(io.BytesIO(input.encode()), "utf-8")
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8") as out,
        patch.multiple(sys, argv=command, path=list(sys.path)),
        patch.multiple(sys, stdin=stdin, stdout=out, __stdout__=out),
        contextlib.redirect_stderr(io.StringIO()) as err,
        contextlib.chdir(cwd),
        warnings.catch_warnings(),
    ):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
        sys.stdout.flush()
        out.seek(0)
        return subprocess.CompletedProcess(command, status, out.read(), err.getvalue())


def fresh_icm(*arguments, **options):
    """Run the real command in a fresh process."""
    command = [sys.executable, "-m", "icm_lab", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=240, **options)
