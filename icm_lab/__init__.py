"""Tools that use both twins, and the `icm` command."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from icm_lab.auditing import audit
    from icm_lab.comparison import diff

__all__ = ["audit", "diff"]

# Each loads on first use, so that the command starts without the solvers.
_HOMES = {"audit": "auditing", "diff": "comparison"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name not in _HOMES:
        return importlib.import_module(f"{__name__}.{name}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
