"""Write the tables of docs/statuses.md from the definitions: `python tests/status_page.py`."""

from pathlib import Path

from zoomort import survey
from zoomort._methods._commands.spelling import respelled

PAGE = Path(__file__).parents[1] / "docs" / "statuses.md"
HEADINGS = {"no": "## Not usable", "with care": "## Usable with care"}


def text():
    parts = [PAGE.read_text("utf-8").split(HEADINGS["no"])[0]]
    for grade, heading in HEADINGS.items():
        rows = [
            f"| {phrase} | {respelled(x.meaning, quote='`')} | {respelled(x.advice, quote='`')} |\n"
            for phrase, x in sorted(survey.definitions().items())
            if x.grade == grade
        ]
        parts.append(f"{heading}\n\n| status | meaning | what to do |\n| --- | --- | --- |\n{''.join(rows)}\n")
    return "".join(parts).removesuffix("\n")


if __name__ == "__main__":
    PAGE.write_text(text(), "utf-8")
