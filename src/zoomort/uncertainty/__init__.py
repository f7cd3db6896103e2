"""Estimates with their uncertainty."""

from ._estimate import Estimate

__all__ = ["Estimate"]
