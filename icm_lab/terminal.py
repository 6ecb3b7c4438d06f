"""How the commands print: results to standard output, all else to standard error."""

import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from gmpy2 import mpfr, mpq
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_LOG_EVERY = 10.0  # seconds


def console(*, stderr: bool = False) -> Console:
    """Markup is off, since names from a model are text. A pipe gets unwrapped lines."""
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 200
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def printable(text: str) -> str:
    """Text with control characters spelled out, so that a name cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def say(text: str = "", *, stderr: bool = False) -> None:
    console(stderr=stderr).print(printable(text), soft_wrap=True)


def print_json(document: object) -> None:
    sys.stdout.write(json.dumps(document, indent=1, allow_nan=False) + "\n")


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    if title:
        say(title)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        table.add_column(header, overflow="fold")
    for row in rows:
        table.add_row(*(printable(str(cell)) for cell in row))
    console().print(table)
    say()


def decimal(value: mpq | float | None, digits: int = 10) -> str:
    """A number to so many significant digits, however large its parts."""
    if value is None:
        return "-"
    if isinstance(value, mpq) and value and not 1e-300 < abs(value) < 1e300:
        return format(mpfr(value), f".{digits}g")
    return format(float(value) + 0.0, f".{digits}g")


def number(value: mpq | float | None) -> str:
    """An exact number in full while it is short; else its decimal, marked ~ as rounded."""
    if not isinstance(value, mpq):
        return decimal(value, 15)
    exact = str(value)
    if len(exact) > 40:
        return f"~{decimal(value, 15)}"
    return exact if value.denominator == 1 else f"{exact} ({decimal(value)})"


@contextmanager
def progress(text: str) -> Iterator[Callable[[str], None]]:
    """A live line on standard error; yields the way to change it. A log gets a line at times."""
    errors = console(stderr=True)
    if not errors.is_terminal:
        due = time.monotonic() + _LOG_EVERY

        def log(line: str) -> None:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + _LOG_EVERY
                say(line, stderr=True)

        yield log
        return
    with errors.status(Text(printable(text))) as status:
        yield lambda line: status.update(Text(printable(line)))
