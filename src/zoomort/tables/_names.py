"""Recognise what a column holds from its name."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# For each role, the names that it goes by, best first, in lower case and without spaces or units.
_ROLES = {
    "sample": "eventid sample sampleid samplecode samplename sampleno samplenumber haul haulid tow towid",
    "taxon": "scientificname species taxon taxa speciesname taxonname",
    "stage": "lifestage stage lifehistorystage developmentalstage developmentstage devstage stagename",
    "sex": "sex",
    "abundance": "organismquantity abundance density concentration abund ind individuals value",
    "count": "individualcount count counts counted number n no",
    "temperature": "temperature temp watertemperature watertemp wtemp tempc degc sst",
    "date": "eventdate date datetime timestamp sampledate samplingdate collectiondate datecollected",
    "time": "time eventtime timeofday timestart starttime",
    "year": "year yr yyyy",
    "month": "month mon",
    "day": "day days dayofyear doy julianday daynumber",
    "hour": "hour hr",
    "site": "site station siteid stationid locationid lake location locality",
    "replicate": "replicate rep",
    "depth": "depth",
    "animals": "animals population abundance density individuals ind rotifers daphnia total count n",
    "eggs": "eggs egg totaleggs eggdensity eggcount embryos",
    "egg_ratio": "eggratio eggsperanimal eggsperindividual",
    "adults": "adults adult adultfemales females",
    "clutch": "clutch clutchsize meanclutch eggsperadult eggsperfemale broodsize fecundity",
    "juvenile": "juvenile juveniles immature",
    "mature": "mature maturefemales barren noeggs",
    "one_egg": "oneegg 1egg withoneegg femaleswithoneegg",
    "two_eggs": "twoeggs twoegg 2eggs 2egg withtwoeggs femaleswithtwoeggs",
    "ephippial": "ephippial ephippialfemales ephippia",
    "male": "male males",
    "hatched": "hatched eggshatched",
    "incubated": "incubated eggsincubated",
    "animals_sd": "animalssd sdanimals",
    "eggs_sd": "eggssd sdeggs",
    "length": "length bodylength size carapacelength prosomelength len",
    "initial_length": "initiallength initial initialsize startlength before",
    "final_length": "finallength final finalsize endlength after",
    "volume": "volume vol volumefiltered filteredvolume volumesampled samplevolume",
    "fraction": "fraction subsamplefraction subsample split samplesplit fractioncounted aliquot",
    "mesh": "mesh meshsize netmesh samplingnetmeshsize net nettype gear",
    "asymptote": "asymptote linf asymptoticlength",
    "growth_rate": "growthrate",
    "size_class": "sizeclass class size preyclass length",
    "prey": "prey preydensity density abundance",
    "examined": "examined scored",
    "injured": "injured scarred scars injuries",
    "scar_duration": "scarduration avgscarduration",
    "instar_duration": "instarduration",
    "predators": "predators predator predatordensity",
    "category": "category condition kind",
    "duration": "duration developmenttime eggdevelopmenttime devtime",
}
ROLES = {role: names.split() for role, names in _ROLES.items()}
KNOWN_NAMES = {name for names in ROLES.values() for name in names}

_UNIT = re.compile(
    r"(10+)?(m|m2|m3|l|ml|dm3|cm3)|[123]|10+|per|in|ind|inds|indiv|individuals|animals|no|nr|num|n|"
    r"mm|um|μm|cm|c|f|deg|degc|degf|degrees?|celsius|fahrenheit|d|days?|h|hours?|utc|local|"
    r"lit(er|re)s?|met(er|re)s?|cubic|cubed|square|squared|avg"
)
BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def plain(text: object) -> str:
    return unicodedata.normalize("NFKC", str(text)).strip()


def words(text: object) -> list[str]:
    return re.findall(r"[^\W_]+", plain(text).casefold())


def squashed(text: object) -> str:
    return "".join(words(text))


def is_unit(word: str) -> bool:
    return bool(_UNIT.fullmatch(word))


@lru_cache(maxsize=4096)
def readings(header: str) -> tuple[str, ...]:
    """The header without its brackets, and then with more and more trailing units taken off."""
    parts = words(re.sub(r"(?i)(gmt|utc) ?[-+][\d:]+", " ", BRACKETS.sub(" ", plain(header))))
    found = ["".join(parts)]
    while len(parts) > 1 and is_unit(parts.pop()):
        found.append("".join(parts))
    return tuple(found)


def known_name(header: object) -> str | None:
    """The longest reading of a header that is some role's name."""
    each = re.fullmatch(r"eggs?(?:per)?(ind|individual|animal|female|adult)s?1?", squashed(header))
    if each and re.search(r"per|eggs?\W*/|-1", plain(header).casefold()):
        return "eggsperfemale" if each[1] in ("female", "adult") else "eggsperanimal"
    return next((name for name in readings(str(header)) if name in KNOWN_NAMES), None)


def listed(items: Iterable[object], most: int = 12) -> str:
    """Names for a message, cut short if there are many."""
    names = [text if len(text := str(item)) <= 60 else text[:57] + "..." for item in items]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def counted(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"
