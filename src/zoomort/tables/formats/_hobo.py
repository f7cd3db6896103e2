"""Onset's HOBOware and HOBOconnect exports: perhaps a title, then names that hold units and serial numbers."""

import re

from ._head import Head, names_in

_LABEL = re.compile(r"\((?:LGR|SEN) S/N:.*|\(LBL:.*")
_TEMPERATURE = re.compile(r"(?:Ch: ?\d+ - )?(?:Water )?Temp(?:erature)?\b.*?([°*]? ?[CF])\)?\s*")


def head(rows: list[list[str]]) -> Head | None:
    has_title = bool(rows and rows[0] and rows[0][0].startswith("Plot Title:"))
    names = names_in(rows[has_title]) if len(rows) > has_title else []
    if not has_title and not (names[:1] == ["#"] and re.match("Date[ -]Time", "".join(names[1:2]))):
        return None
    if not any(name.startswith("Date") for name in names):
        return None
    units, roles = [], {}
    for name in names:
        measured = _LABEL.sub("", name)  # a label is the user's own text, and may say anything
        if temperature := _TEMPERATURE.fullmatch(measured):
            roles[name] = "temperature"
        zone = re.search(r"GMT ?[-+][\d:]+", measured)
        units.append(f"°{temperature[1][-1]}" if temperature else zone[0] if zone else "")
        roles |= {name: "date"} if re.match("Date[ -]Time", name) else {}
    return Head(names, units, int(has_title), has_title + 1, "HOBO", roles)
