"""A proximal bundle method that can prove the dual optimum."""

from solvers.methods.bundle.method import Bundle

__all__ = ["Bundle"]
