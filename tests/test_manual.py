"""The manual's examples run, and print what it says they do."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(language):
    found = {page: re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL) for page in PAGES}
    return [pytest.param("\n".join(blocks), id=page.name) for page, blocks in found.items() if blocks]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("text", pages_with("pycon"))
def test_python_examples(text):
    examples = doctest.DocTestParser().get_doctest(text, {}, "manual", None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert attempted
    assert not failed


@pytest.mark.parametrize("text", pages_with("console"))
@pytest.mark.sweep(every=5)
def test_commands(text, run):
    """Lines under `$ cat FILE` are that file. Numbers under any other command must be in its result."""
    for command, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        program, *arguments = shlex.split(command.replace("\\\n", " "))
        if program == "cat":
            Path(*arguments).write_text(shown, encoding="utf-8")
        elif ">" in arguments:
            Path(arguments[-1]).write_text(run(*arguments[:-2]).stdout, encoding="utf-8")
        else:
            printed = [float(number) for number in re.findall(r"-?\d+\.\d+(?:e-?\d+)?", run(*arguments).stdout)]
            for number, decimals in re.findall(r"(-?\d+\.(\d+))", shown):
                assert float(number) in [round(value, len(decimals)) for value in printed], (command, number)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
