"""Periodic hatching, and incubations."""
