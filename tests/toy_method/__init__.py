"""The least that a method needs. tests/test_new_method.py copies it into the package."""
