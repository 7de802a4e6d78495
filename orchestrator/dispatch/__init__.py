"""Handing tasks to the cluster: what waits, what is in flight, and how far the run has come."""
