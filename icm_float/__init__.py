"""The isometric cylinder method over doubles, as the paper writes it."""

from icm_float.method import solve

__all__ = ["solve"]
