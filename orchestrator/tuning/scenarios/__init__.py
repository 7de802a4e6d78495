"""The files that describe a tuning, read and checked before anything runs."""
