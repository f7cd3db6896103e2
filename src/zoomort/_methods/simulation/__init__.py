"""Simulated samples, and the planning of surveys."""
