"""Differences and slopes among the rates of any method."""
