"""irace's files, in the dialects of 3.5 and 4."""
