"""Models, results, file formats and the certificate checker. Solves nothing."""

from icm_core.checker import check
from icm_core.errors import InputError, ModelWarning
from icm_core.formats import read, write
from icm_core.problem import Problem, Row, Sense, Variable
from icm_core.result import Result, Status, Stop

__all__ = [
    "InputError",
    "ModelWarning",
    "Problem",
    "Result",
    "Row",
    "Sense",
    "Status",
    "Stop",
    "Variable",
    "check",
    "read",
    "write",
]
