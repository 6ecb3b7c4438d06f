"""The isometric cylinder method over exact rationals."""

from icm_exact.method import solve

__all__ = ["solve"]
