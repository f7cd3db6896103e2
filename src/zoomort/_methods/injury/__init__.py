"""Predation from injuries."""
