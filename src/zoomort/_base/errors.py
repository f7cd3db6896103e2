"""Bad input, and how a message names its cure.

Messages and notes are worded for Python, with each cure between backticks. The command line respells them as flags.
"""

from typing import Any


class InputError(ValueError):
    """A table, a file or an argument that zoomort cannot use. The message says where, and what to do.

    It is a `ValueError`, and for an argument of the wrong type a `TypeError` too.

    Parameters
    ----------
    message
        What is wrong, and its cure.
    *arguments
        The names of the arguments that the message mentions. They are kept as the attribute `arguments`.
    """

    def __init__(self, message: str, *arguments: str) -> None:
        super().__init__(message)
        self.arguments = arguments


class InputTypeError(InputError, TypeError):
    """An argument of the wrong type."""


class Placeholder(str):
    """What the user has yet to fill in, such as DAYS."""

    def __repr__(self) -> str:
        return str(self)


def keyword(name: str, value: Any) -> str:
    """A cure that is an argument of the function that was called."""
    return f"`{name}={value!r}`"


def reading(name: str, value: Any) -> str:
    """A cure that is an argument of `tables.read_table`."""
    return f"`read_table(..., {name}={value!r})`"


def naming(*roles: str) -> str:
    """The cure that gives each of these roles to a column, whose name is left to the user."""
    return reading("columns", dict.fromkeys(roles, Placeholder("NAME")))
