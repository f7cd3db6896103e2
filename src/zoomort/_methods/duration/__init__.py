"""Development times."""
