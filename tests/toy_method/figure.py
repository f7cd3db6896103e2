from .._figures.estimates import by_category


def draw(result):
    return by_category(result, "span", "loss", None, ("Span", "Loss of the young"))
