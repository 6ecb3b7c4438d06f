"""The counterexample machine: properties of one model, a search for failures, and a shrinker."""

from icm_lab.hunting.properties import Property, check
from icm_lab.hunting.search import hunt
from icm_lab.hunting.shrinker import shrink

__all__ = ["Property", "check", "hunt", "shrink"]
