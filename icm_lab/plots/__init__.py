"""Pictures of a run. They need the extra `plot`."""
