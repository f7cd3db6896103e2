"""Mortality by size, and what else lengths can give."""
