"""Whole surveys: a DataFrame goes in, and a DataFrame of rates for each group comes out.

What was understood, assumed or set aside is listed in `result.attrs["notes"]`.
"""

from ._vertical import vertical

__all__ = ["vertical"]
