"""Lagrangian relaxation of any mixed-integer linear model."""

from solvers.problems.model.problem import Model

__all__ = ["Model"]
