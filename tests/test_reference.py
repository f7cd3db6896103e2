"""docs/api.md lists every public name under its own module."""

import re
from importlib import import_module
from inspect import ismodule
from pathlib import Path

import pytest

import zoomort

PAGE = (Path(__file__).parent.parent / "docs" / "api.md").read_text("utf-8")
SECTIONS = dict(re.findall(r"^## `(\w+)`\n(.*?)(?=^## |\Z)", PAGE, re.DOTALL | re.MULTILINE))
MODULES = [*(name for name in zoomort.__all__ if ismodule(getattr(zoomort, name))), "plot", "report"]


def unlisted(names, text):
    return [name for name in names if not re.search(rf"`{name}[`(]", text)]


def test_top_level_names_are_listed():
    assert unlisted(zoomort.__all__, PAGE) == []


@pytest.mark.parametrize("module", MODULES)
def test_public_names_are_listed(module):
    assert unlisted(import_module(f"zoomort.{module}").__all__, SECTIONS[module]) == []
