from .._commands.input import Samples
from .._commands.options import option


def toy(given: Samples, days: float = option(10, "From the first stage to the last.")):
    table, _ = given.read()
    return given.run("toy", table, days=days)
