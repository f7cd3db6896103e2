"""What the name of a covariate says that it is."""

import re

from ._names import BRACKETS, is_unit, spaced_words
from ._roles import TALLIES, roles_suggested
from ._stage_names import parse_header
from ._taxon_names import are_taxa
from ._units import unit_of

_OF_ANY = re.compile(r"log\d*|ln|sqrt|mean|avg|median|max|peak|of|the|all|z|std|scaled|centred|\d+")
_OF_COUNTS = re.compile(
    r"totals?|abund\w*|dens\w*|counts?|numbers?|biomass|conspecifics?|copepods?|pop(ulation)?|ratio"
)


def names_a_temperature(name: str) -> bool:
    is_named = any(re.fullmatch(r"w?temp\w*|sst|degc|t", word) for word in spaced_words(name))
    return is_named or any(unit_of(text, "temperature") for text in BRACKETS.findall(name))


def names_a_count(name: str) -> bool:
    """Of the animals whose rate it is, as far as a name can tell: it names their stages, or else nothing."""
    words = [word for word in spaced_words(BRACKETS.sub(" ", name)) if not _OF_ANY.fullmatch(word)]
    rest = " ".join(word for word in words if not _OF_COUNTS.fullmatch(word) and not is_unit(word))
    if not rest:
        return any(map(_OF_COUNTS.fullmatch, words))
    stage, roles = parse_header(rest), set(roles_suggested(rest)) & TALLIES - {"prey"}
    subject = stage[0] if stage else rest
    return bool(
        roles
        or not subject
        or (are_taxa([subject]) and not re.search("chaob|mysis|leptod|bytho|themisto|sagitta|aspl", subject))
    )
