"""One inequality over a model's variables, typed as an LP row."""

from gmpy2 import mpq

from icm_core.formats.lp_rows import RowParser
from icm_core.formats.names import lp_name, safe_names
from icm_core.formats.reading import ZERO, Reading, composed
from icm_core.numbers import quoted
from icm_core.problem import Problem


def parse_inequality(text: str, problem: Problem) -> tuple[tuple[mpq, ...], mpq]:
    """(a, β) such that `text` says a·x ≥ β. A name that LP cannot hold goes by its mapped form.

    >>> from icm_core import Variable
    >>> parse_inequality("3 y <= 7/2", Problem([Variable("x"), Variable("y")], [], [0, 0]))
    ((mpq(0,1), mpq(-3,1)), mpq(-7,2))
    """
    parser = _Parser(text, problem)
    if parser.token.kind == "label":
        parser.take()
    terms, lower, upper = parser.row()
    if parser.token.kind != "end":
        raise parser.expected("one inequality only")
    a = tuple(terms.get(j, ZERO) for j in range(len(problem.variables)))
    if isinstance(lower, mpq) and not isinstance(upper, mpq):
        return a, lower
    if isinstance(upper, mpq) and not isinstance(lower, mpq):
        return tuple(-value for value in a), -upper
    raise parser.reading.error("expected one finite side with >= or <=, not an equation or a range")


class _Typed(Reading):
    def placed(self, message: str, line: int | None) -> str:
        return f"{self.source}: {message}"


class _Parser(RowParser):
    def __init__(self, text: str, problem: Problem) -> None:
        super().__init__([" ".join(text.split())], _Typed(f"the inequality {quoted(text)}"))
        for names in (safe_names(problem.names, lp_name), map(composed, problem.names)):
            self.index.update((name, j) for j, name in enumerate(names))

    def declare(self, name: str) -> int:
        raise self.reading.error(f"the model has no variable {quoted(name)}")
