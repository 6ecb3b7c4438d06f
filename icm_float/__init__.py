"""The isometric cylinder method over doubles, as the paper writes it."""
