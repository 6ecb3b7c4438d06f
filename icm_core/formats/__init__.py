"""Model files: MPS and CPLEX LP."""

from icm_core.formats.files import read, write
from icm_core.formats.inequality import parse_inequality
from icm_core.formats.lp_writer import lp_text

__all__ = ["lp_text", "parse_inequality", "read", "write"]
