"""The vertical life table through a series of dates."""
