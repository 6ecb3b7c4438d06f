"""The MPS reader, for fixed and free format."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from gmpy2 import mpq

from icm_core.errors import InputError
from icm_core.formats.annotations import restore
from icm_core.formats.mps_records import (
    MOST_WORDS,
    SECTIONS,
    SENSE_SECTIONS,
    UNSUPPORTED,
    VALUELESS_BOUNDS,
    FixedLayout,
    FreeLayout,
)
from icm_core.formats.reading import INFINITY, ONE, ZERO, Column, Reading, Side
from icm_core.formats.text import Text
from icm_core.numbers import quoted
from icm_core.problem import Problem, Row, Sense, Variable

_SENSES = {
    f"{sense.name}{ending}": sense for sense in Sense for ending in ("", "IMIZE", "IMISE", "IMUM")
}


def read_mps(text: Text) -> tuple[Problem, Reading]:
    """Nothing in a file says which layout it has, so both are tried and must not disagree."""
    fixed, free = _Parser(text.name, FixedLayout), _Parser(text.name, FreeLayout)
    try:
        by_columns = fixed.problem(text)
    except InputError as fixed_error:
        fixed.release()
        try:
            return free.problem(text), free.reading
        except InputError as free_error:
            raise fixed_error if fixed.reading.line > free.reading.line else free_error from None
    if fixed.layout.by_position:
        try:
            by_words = free.problem(text)
        except InputError:
            return by_columns, fixed.reading
        if by_words != by_columns:
            cause = "the file is one model as fixed MPS and another as free MPS"
            raise free.reading.error(cause, fixed.first_by_position)
    return by_columns, fixed.reading


@dataclass(slots=True)
class _Row:
    kind: str
    terms: dict[int, mpq] = field(default_factory=dict)
    rhs: Side | None = None
    range: Side | None = None


class _Parser:
    def __init__(self, source: str, layout: type[FreeLayout]) -> None:
        self.reading = Reading(source)
        self.rows: dict[str, _Row] = {}
        self.index: dict[str, int] = {}
        self.columns: list[Column] = []
        self.layout = layout(self.reading, self.rows, self.index)
        self.first_by_position = 0
        self.section = ""
        self.seen: set[str] = set()
        self.comments: list[str] = []
        self.name = ""
        self.objective: str | None = None
        self.sense: Sense | None = None
        self.maximize_comment = 0
        self.marker = 0  # the line of the open INTORG
        self.previous = ""  # the column or set that a blank name field repeats
        self.sets: dict[str, str] = {}

    def release(self) -> None:
        for part in (self.rows, self.index, self.columns):
            part.clear()

    def problem(self, lines: Iterable[str]) -> Problem:
        records = {
            "ROWS": self._row,
            "COLUMNS": self._entries,
            "RHS": self._sides,
            "RANGES": self._sides,
            "BOUNDS": self._bound,
        }
        content = self._content(lines)
        for line, words in content:
            if words[0].upper() in SECTIONS and self._header(line, words):
                if self.section == "ENDATA":
                    self._after_end(content)
                    return restore(self._assemble(), self.comments, self.reading)
            elif self.section not in records:
                self._setting(line)
            elif len(words) == 1 and not line[0].isspace():
                raise self.reading.error(f"unknown section {quoted(words[0])}")
            else:
                if fields := self.layout.fields(self.section, line, words):
                    records[self.section](fields)
                if self.layout.by_position and not self.first_by_position:
                    self.first_by_position = self.reading.line
        raise self.reading.error("the file ends without ENDATA; is it truncated?")

    def _content(self, lines: Iterable[str]) -> Iterator[tuple[str, list[str]]]:
        for self.reading.line, line in enumerate(lines, 1):
            if not line or not (words := line.split(None, MOST_WORDS)):
                continue
            if line[0] != "*" and (words[0][0] != "*" or (self.rows and words[0] != "*")):
                yield line, words
            elif words[:2] == ["*", "icm:"]:
                self.comments.append(line.lstrip()[1:])
            elif words[0].upper() == "*SENSE:MAXIMIZE":
                self.maximize_comment = self.reading.line

    def _header(self, line: str, words: list[str]) -> bool:
        """Open a section, unless the keyword is only the first name of a record."""
        word = "OBJSENSE" if words[0].upper() in SENSE_SECTIONS else words[0].upper()
        flush = not line[0].isspace()
        if word == "NAME":
            if self.rows or "ROWS" in self.seen or (self.section == "OBJNAME" and not flush):
                return False
            self.name = " ".join(line.split()[1:]) if len(line) < 1000 else words[-1][:1000]
        elif len(words) > 1 and words[1][0] not in "$*":
            if word in UNSUPPORTED and flush and (len(words) == 2 or word == "CSECTION"):
                raise self.reading.unsupported(UNSUPPORTED[word])
            is_sense = word == "OBJSENSE" and len(words) == 2 and words[1].upper() in _SENSES
            if not is_sense and (word not in ("OBJSENSE", "OBJNAME") or "ROWS" in self.seen):
                return False
        elif len(words) > 1 and words[1] in self.rows:
            return False
        self._leave()
        if word in self.seen and word in ("ROWS", "COLUMNS"):
            raise self.reading.error(f"a second {word} section")
        if word in ("COLUMNS", "ENDATA") and "ROWS" not in self.seen:
            raise self.reading.error(f"{word} comes before any ROWS section")
        self.section, self.previous = word, ""
        self.seen.add(word)
        if word in ("OBJSENSE", "OBJNAME") and len(words) > 1 and words[1][0] not in "$*":
            self._setting(line.split(None, 1)[1])
        return True

    def _leave(self) -> None:
        if self.section == "OBJSENSE" and self.sense is None:
            raise self.reading.error("OBJSENSE is not followed by MIN or MAX")
        if self.section == "COLUMNS" and self.marker:
            doubt = "INTORG has no INTEND, so every later column is integer"
            self.reading.warn(doubt, line=self.marker)

    def _setting(self, line: str) -> None:
        text = line.strip()
        if self.section in UNSUPPORTED:
            raise self.reading.unsupported(UNSUPPORTED[self.section])
        if self.section == "OBJSENSE":
            sense = _SENSES.get(text.upper())
            if sense is None:
                raise self.reading.error(f"OBJSENSE must be MIN or MAX, not {quoted(text)}")
            if self.sense not in (None, sense):
                raise self.reading.error("OBJSENSE is both MIN and MAX")
            self.sense = sense
        elif self.section == "OBJNAME" and self.objective is None and not self.rows:
            self.objective = text
        else:
            raise self.reading.error(f"expected a section such as ROWS, not {quoted(text)}")

    def _after_end(self, content: Iterator[tuple[str, list[str]]]) -> None:
        for _, words in content:
            word = words[0].upper()
            if word in UNSUPPORTED:
                raise self.reading.unsupported(UNSUPPORTED[word])
            if word in SECTIONS and word not in ("NAME", "ENDATA"):
                raise self.reading.error("the model goes on after ENDATA")

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind == "N" and len(fields) == 6:
            raise self.reading.unsupported("multiple objectives")
        if len(fields) != 2 or kind not in ("N", "L", "G", "E"):
            raise self._malformed("N, L, G or E and a row's name", fields)
        name = fields[1]
        if name in self.rows:
            raise self.reading.error(f"a second row is named {quoted(name)}")
        self.rows[name] = _Row(kind)
        if kind == "N" and self.objective is None:
            self.objective = name

    def _malformed(self, shape: str, fields: list[str]) -> InputError:
        return self.reading.error(f"expected {shape}, not {quoted(' '.join(fields))}")

    def _pairs(self, fields: list[str]) -> Iterator[tuple[str, _Row, str]]:
        if len(fields) not in (3, 5):
            raise self._malformed("a name and one or two pairs of a row and a number", fields)
        for k in range(1, len(fields), 2):
            row = self.rows.get(fields[k])
            if row is None:
                raise self.reading.error(f"row {quoted(fields[k])} is not in ROWS")
            yield fields[k], row, fields[k + 1]

    def _entries(self, fields: list[str]) -> None:
        if fields[-1][-1] in "'\"GDgd" and self._marker(fields):
            return
        name = self.previous = fields[0] or self.previous
        if not name:
            raise self.reading.error("the first column has no name")
        j = self.index.setdefault(name, len(self.columns))
        if j == len(self.columns):
            self.columns.append(Column(name, self.reading.line, integer=bool(self.marker)))
        elif self.columns[j].integer != bool(self.marker):
            raise self.reading.error(f"{quoted(name)} is both inside and outside integer markers")
        elif j != len(self.columns) - 1:
            self.reading.warn("the entries of {} are not together; they make one column", name)
        for _, row, text in self._pairs(fields):
            value = self.reading.number(text)
            if j in row.terms:
                doubt = "{} is given twice in one row; the entries are added, where some keep one"
                self.reading.warn(doubt, name)
                value = self.reading.add(row.terms[j], value)
            row.terms[j] = value

    def _marker(self, fields: list[str]) -> bool:
        words = [word.strip("'\"").upper() for word in fields if word]
        if len(words) < 2 or words[-2] != "MARKER":
            return False
        if words[-1] in ("SOSORG", "SOSEND"):
            raise self.reading.unsupported("SOS constraints")
        wanted = "INTEND" if self.marker else "INTORG"
        if words[-1] != wanted or len(words) > 3:
            raise self._malformed(f"a name, 'MARKER' and '{wanted}'", fields)
        self.marker = 0 if self.marker else self.reading.line
        return True

    def _in_first_set(self, name: str) -> bool:
        name = self.previous = name or self.previous
        first = self.sets[self.section] = self.sets.get(self.section) or name
        if name != first:
            doubt = f"only the first {self.section} set is read; the entry of {{}} is ignored"
            self.reading.warn(doubt, name)
        return name == first

    def _sides(self, fields: list[str]) -> None:
        pairs = list(self._pairs(fields))
        if not self._in_first_set(fields[0]):
            return
        for name, row, text in pairs:
            value: Side
            if self.section == "RANGES":
                if row.kind == "N":
                    self.reading.warn("the range of the N row {} is ignored", name)
                value = self.reading.side(text, lower=False, upper=False)
                old, row.range = row.range, value
            elif name == self.objective:
                value = self.reading.number(text)
                old, row.rhs = row.rhs, value
            else:
                value = self.reading.side(text, lower=row.kind in "GE", upper=row.kind in "LE")
                old, row.rhs = row.rhs, value
            if old is not None and old != value:
                raise self.reading.error(f"row {quoted(name)} has two values in {self.section}")
            if row.kind != "N" and isinstance(row.rhs, float) and row.range is not None:
                raise self.reading.error(f"row {quoted(name)} has a range from an infinite side")

    def _bound(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind in ("SC", "SI"):
            raise self.reading.unsupported("semicontinuous variables")
        if kind not in ("LO", "UP", "FX", "LI", "UI", *VALUELESS_BOUNDS):
            raise self.reading.error(f"unknown kind of bound {quoted(fields[0])}")
        if len(fields) != 4 and (len(fields) != 3 or kind not in VALUELESS_BOUNDS):
            raise self._malformed(f"{kind}, a set, a column and a number", fields)
        if fields[2] not in self.index:
            raise self.reading.error(f"column {quoted(fields[2])} is not in COLUMNS")
        if not self._in_first_set(fields[1]):
            return
        column = self.columns[self.index[fields[2]]]
        column.integer |= kind in ("BV", "LI", "UI")
        if kind in VALUELESS_BOUNDS:
            if len(fields) == 4:  # it has no meaning, but it must be a number
                Reading.side(self.reading, fields[3], lower=False, upper=False)
            lower = {"FR": -INFINITY, "MI": -INFINITY, "BV": 0}.get(kind)
            upper = {"FR": INFINITY, "PL": INFINITY, "BV": 1}.get(kind)
            self.reading.bound(column, ZERO if lower == 0 else lower, ONE if upper == 1 else upper)
            return
        is_lower, is_upper = kind in ("LO", "LI", "FX"), kind in ("UP", "UI", "FX")
        value = self.reading.side(fields[3], lower=is_lower, upper=is_upper)
        self.reading.bound(column, value if is_lower else None, value if is_upper else None)

    def _assemble(self) -> Problem:
        objective = _Row("N") if self.objective is None else self.rows.get(self.objective)
        if objective is None or objective.kind != "N":
            raise self.reading.error(f"OBJNAME {quoted(str(self.objective))} is not an N row")
        if self.sense is None and self.maximize_comment:
            self.sense = Sense.MAX
            doubt = "maximising, as PuLP's *SENSE comment says; other solvers skip it and minimise"
            self.reading.warn(doubt, line=self.maximize_comment)
        rows = []
        for name, row in self.rows.items():
            if row.kind != "N":
                rows.append(Row(name, row.terms, *_row_sides(row)))
                row.terms.clear()  # so that the matrix is never in memory twice
        return Problem(
            map(self._variable, self.columns),
            rows,
            [objective.terms.get(j, ZERO) for j in range(len(self.columns))],
            self.sense or Sense.MIN,
            -(objective.rhs or ZERO),
            self.name,
        )

    def _variable(self, column: Column) -> Variable:
        if column.integer and column.lower is None and column.upper is None:
            doubt = "the integer {} has no bounds and is read as binary; some solvers allow 0 to ∞"
            self.reading.warn(doubt, column.name, column.line)
            return Variable(column.name, ZERO, ONE, integer=True)
        return Variable(column.name, self.reading.lower_bound(column), column.upper, column.integer)


def _row_sides(row: _Row) -> tuple[Side | None, Side | None]:
    rhs = ZERO if row.rhs is None else row.rhs
    if row.range is None or not isinstance(rhs, mpq):
        return None if row.kind == "L" else rhs, None if row.kind == "G" else rhs
    width = abs(row.range) if isinstance(row.range, mpq) else None
    if row.kind == "G" or (row.kind == "E" and row.range > 0):
        return rhs, None if width is None else rhs + width
    return None if width is None else rhs - width, rhs
