"""A user's function or program in the shape of an algorithm, so that workers run it like any other."""
