"""Tools that use both twins, and the `icm` command."""
