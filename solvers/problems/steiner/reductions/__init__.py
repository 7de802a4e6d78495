"""Reductions that keep an optimal tree.

They compare sums exactly, ties included, since the weights lie on a grid (see `grid`). Their work is counted in steps.
"""
