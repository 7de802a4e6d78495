"""Tuning. The `driver` runs a `scenario` on a session, and keeps its course in a `record`."""
