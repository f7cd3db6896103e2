import re
from pathlib import Path

import published
import pytest


@pytest.mark.parametrize(
    "section", [pytest.param(x, marks=[pytest.mark.slow] if "Aksnes" in x else []) for x in published.SECTIONS]
)
def test_published_figures(section):
    checked = [figure for figure in published.figures(section) if figure.tolerance is not None]
    assert checked
    assert [figure for figure in checked if not abs(figure.ours - float(figure.published)) <= figure.allowed] == []


@pytest.mark.slow
def test_the_validation_page_is_current():
    def without_our_digits(text):
        return re.sub(r"\| -?[\d.]+ (\| [^|]+ \|)$", r"\1", text, flags=re.MULTILINE)

    page = (Path(__file__).parent.parent / "docs" / "validation.md").read_text(encoding="utf-8")
    assert without_our_digits(page) == without_our_digits(published.page()), "run python tests/published.py"
