"""The isometric cylinder method over exact rationals."""
