"""What may be tried: parameters, and their conditions in the syntax of R."""
