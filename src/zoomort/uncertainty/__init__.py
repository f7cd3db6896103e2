"""Estimates with their uncertainty, and tests of significance."""

from ._estimate import Estimate
from ._significance import ChiSquareTest

__all__ = ["ChiSquareTest", "Estimate"]
