import numpy as np
from matplotlib.figure import Figure

from .._methods._shared.result import Result


def draw(result: Result) -> Figure:
    """The figure that the method's record names, with any curves."""
    curves = [] if result.curves is None else [result.curves]
    axes = result.method.load(result.method.figure)(result.to_frame(), *curves)
    return np.ravel(axes)[0].figure.figure
