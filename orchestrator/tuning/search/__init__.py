"""Iterated racing itself. It sees configurations and their costs, and needs no Ray."""
