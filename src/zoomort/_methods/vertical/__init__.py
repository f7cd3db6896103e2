"""The vertical life table."""
