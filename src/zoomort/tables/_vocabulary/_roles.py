"""The roles that a column can play, and the headers that suggest each."""

import re
from functools import lru_cache

from ._mothers import ANIMAL, CARRYING, per_whom
from ._names import BRACKETS, plain, readings, squashed, words

# For each role, the names that it goes by, best first, in lower case and without spaces or units.
_ROLES = {
    "sample": "eventid sample sampleid samplecode samplename sampleno samplenumber haul haulid tow towid",
    "taxon": "scientificname species taxon taxa speciesname taxonname speciname speci",
    "stage": "lifestage stage lifehistorystage developmentalstage developmentstage devstage stagename",
    "sex": "sex sexco",
    "abundance": "organismquantity abundance density concentration abund ind individuals value cpue",
    "count": "individualcount count counts counted number n no",
    "temperature": "temperature temp watertemperature watertemp wtemp tempc degc sst",
    "date": "eventdate date datetime timestamp sampledate samplingdate collectiondate datecollected sdate",
    "time": "time eventtime timeofday timestart starttime",
    "year": "year yr yyyy",
    "month": "month mon",
    "day": "day days dayofyear doy julianday daynumber yearday jday",
    "hour": "hour hr",
    "site": "site station siteid stationid locationid lake location locality statn",
    "latitude": "decimallatitude latitude lat latdd",
    "longitude": "decimallongitude longitude lon long lng londd longdd",
    "replicate": "replicate rep",
    "depth": "depth depsm depfm",
    "upper_depth": "minimumdepthinmeters upperdepth depthupper mindepth depthmin minimumdepth topdepth depthtop "
    "depthfrom fromdepth zmin top enddepth depthend depthclose closedepth objectdepthmin",
    "lower_depth": "maximumdepthinmeters lowerdepth depthlower maxdepth depthmax maximumdepth depthto todepth zmax "
    "depthbottom depthbot startdepth depthstart depthopen opendepth objectdepthmax bottomdepth bottom",
    "pressure": "pressure pres press prdm seawaterpressure",
    "unit": "organismquantitytype unit units munit",
    "animals": "animals population abundance density individuals ind rotifers daphnia total count n",
    "eggs": "eggs egg totaleggs eggdensity eggcount embryos",
    "egg_ratio": "eggratio eggsperanimal eggsperindividual",
    "adults": "adults adult adultfemales females",
    "gravid": "gravid",
    "loose_eggs": "looseeggs",
    "clutch": "clutch clutchsize meanclutch eggsperadult eggsperfemale broodsize fecundity",
    "juvenile": "juvenile juveniles immature",
    "mature": "mature maturefemales barren noeggs",
    "one_egg": "oneegg 1egg withoneegg femaleswithoneegg",
    "two_eggs": "twoeggs twoegg 2eggs 2egg withtwoeggs femaleswithtwoeggs",
    "ephippial": "ephippial ephippialfemales ephippia",
    "male": "male males",
    "hatched": "hatched eggshatched",
    "incubated": "incubated eggsincubated",
    "broods": "broods broodsincubated",
    "animals_sd": "animalssd sdanimals",
    "eggs_sd": "eggssd sdeggs",
    "length": "length bodylength size carapacelength prosomelength len leng",
    "initial_length": "initiallength initial initialsize startlength before",
    "final_length": "finallength final finalsize endlength after",
    "age": "age",
    "volume": "volume vol volumefiltered filteredvolume volumesampled samplevolume smvol",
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

KEYS = frozenset(["sample", "site", "replicate", "taxon", "stage", "sex", "mesh", "category", "size_class", "unit"])
TIMES = ("date", "time", "year", "month", "day", "hour")
CATEGORIES = ("juvenile", "mature", "one_egg", "two_eggs", "ephippial", "male")
# Numbers of animals or eggs, which add up over rows.
TALLIES = frozenset(
    [
        *("abundance", "count", "animals", "eggs", "loose_eggs", "adults", "gravid"),
        *("hatched", "prey", "examined", "injured", *CATEGORIES),
    ]
)
LENGTHS = frozenset(["length", "initial_length", "final_length", "asymptote"])
DURATIONS = frozenset(["duration", "scar_duration", "instar_duration"])
POSITIVE = LENGTHS | DURATIONS | {"volume", "fraction", "growth_rate", "predators"}
COORDINATES = ("latitude", "longitude")
STRATA = ("upper_depth", "lower_depth")
MEASUREMENTS = frozenset(ROLES) - KEYS - {*TIMES, *COORDINATES, *STRATA, "age"}

_TAKEN = "sample|sampling|sampled|collection|collect|collected|event|object|obs|observation|observed|field|survey|"
_TAKEN += "haul|tow|cast|of|the"
_NAMED = "id|code|name|no|nr|num|number"
_TALLIED = "total|n|no|nr|num|number|count|of|density|abundance"
_OF_MOTHERS = f"{_TALLIED}|females?|adults?|animals|all|share|fraction|proportion|prop|percent|percentage|pct"
_CARRYING = CARRYING.replace(" ?", "")
_DEGREES = f"{_TAKEN}|start|mid|station|site|decimal|dec|degrees?|deg|dd"
_DENSITY = "abundance|density|concentration|abund|dens", "total|zoop|zooplankton|animals?|population|numerical|ind"
_OF_DEPTH = "depth|dep|sample|sampling|net|tow|haul|stratum|layer"
# A header also suggests a role if it is one of these words among any of those, and nothing else.
_WORDS = {
    "date": ("datetime|timestamp|date|datum|fecha", f"{_TAKEN}|start|local|utc|gmt|iso|time|cruise|visit|yyyymmdd|ymd"),
    "time": ("time", f"{_TAKEN}|start|local|utc|gmt"),
    "year": ("year", _TAKEN),
    "site": ("site|station|stn|lake|location|locality|pond", f"{_TAKEN}|{_NAMED}|monitoring"),
    "latitude": ("latitude|lat", f"{_DEGREES}|n|north"),
    "longitude": ("longitude|long?", f"{_DEGREES}|e|east"),
    "sample": ("sample|haul|tow", _NAMED),
    "taxon": ("taxon|taxa|species|sciname|spp", "id|code|name|accepted|identification|scientific|latin|valid"),
    "stage": ("stage", "life|history|development|developmental|dev|copepodite|id|code|name|description|text|label"),
    "sex": ("sex", "id|code|name|description|text|label"),
    "abundance": _DENSITY,
    "animals": (f"{_DENSITY[0]}|animals|individuals", f"{_DENSITY[1]}|{_TALLIED}"),
    "count": ("counted|counts?", "raw|individual|organism|number|no|n"),
    "eggs": ("eggs?|embryos", f"{_TALLIED}|attached|carried|counted"),
    "loose_eggs": ("(?:loose|free|detached|dislodged)eggs?|eggs?(?:loose|free|detached|dislodged)", _TALLIED),
    "adults": ("adults?", _OF_MOTHERS),
    "gravid": (_CARRYING, _OF_MOTHERS),
    "mature": (f"non(?:{_CARRYING})|withouteggs", f"{_TALLIED}|females?|adults?"),
    "clutch": ("clutch", f"mean|average|avg|size|of|per|females?|adults?|{_CARRYING}"),
    "examined": ("examined|scored", f"{_TALLIED}|females?|adults?|animals|individuals|ind|{_CARRYING}|foreggs"),
    "injured": ("injured|scarred", _TALLIED),
    "length": ("length", "body|total|prosome|carapace|standard|animal|individual|measured|adult|female|gravid"),
    "temperature": (
        "temperature|w?temp",
        rf"{_TAKEN}|water|wtr|body|sea|surface|lake|insitu|mean|average|ambient|ctd|ch\d|channel\d|degc|c",
    ),
    "volume": ("volume|vol", "filtered|filt|water|swept|tow|haul|sampled|of"),
    "depth": ("depth", "sample|sampling|sensor|measurement|trap"),
    "upper_depth": ("upper|up|top|minimum|min|mn", _OF_DEPTH),
    "lower_depth": ("lower|low|maximum|max|mx", _OF_DEPTH),
    "mesh": ("mesh", "net|size|sampling|gear|aperture"),
}
_BY_WORDS = {role: re.compile(f"(?:{rest})*({head})(?:{rest})*") for role, (head, rest) in _WORDS.items()}
_LONGEST_WORDED = 60
BY_WORDS = 100  # the first rank of a match by words

# Columns that say where, when or with which haul a row was taken.
_DESIGN = re.compile(
    r"(sample|haul|tow|cast|cruise|survey|site|station|lake|location|locality|region|transect|replicate|rep|"
    r"treatment|tank|stratum|layer|daynight|dataset)(id|key|code|name|no|nr|number)?|"
    r"(min|max|minimum|maximum|upper|lower)?depth.*|(event|sample|sampling|collection)?date.*|"
    r"datetime|timestamp|year|month|week|days?|doy|time.*|hour"
)
_SENSOR = re.compile(
    r"(?:(?:wtr|w?temp\w*?|water[ _]?temp\w*?|t|depth)[ _.]*)?(?P<depth>\d+(?:[.,]\d+)?) ?(?P<unit>m|cm|ft)?(?:_avg)?|"
    r"(?:wtr|w?temp\w*?|water[ _]?temp\w*?|t)[ _.]*surf(?:ace)?(?:_avg)?"
)
_NUMERALS = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x"]


@lru_cache(maxsize=4096)
def known_name(header: str) -> str | None:
    """The longest reading of a header that is some role's name."""
    each = re.fullmatch(r"eggs?(?:per)?(?:100)?(ind|individual|animal|female|adult)s?1?", squashed(header))
    if each and re.search(r"per|eggs?\W*/|-1", plain(header).casefold()):
        return "eggsperfemale" if each[1] in ("female", "adult") else "eggsperanimal"
    if re.match(r"(mean |average |no |number of )?eggs? ?(per\b|$)", " ".join(words(header.partition("/")[0]))) and (
        who := per_whom(header)
    ):
        return "eggsperanimal" if who == ANIMAL else "eggsperfemale"
    return next((name for name in readings(header) if name in KNOWN_NAMES), None)


@lru_cache(maxsize=4096)
def roles_suggested(header: str) -> dict[str, int]:
    """Each role that a header suggests, with a rank: lower is better, and a match by words ranks after any name."""
    if name := known_name(header):
        return {role: names.index(name) for role, names in ROLES.items() if name in names}
    texts = [text for text in readings(header) if len(text) <= _LONGEST_WORDED]
    matches = {role: next(filter(None, map(form.fullmatch, texts)), None) for role, form in _BY_WORDS.items()}
    matches |= dict.fromkeys(() if "dep" in squashed(header) else STRATA)
    matches |= dict.fromkeys(("gravid", "adults") if "non" in squashed(header) else ())  # which is no "no" and "n"
    return {role: BY_WORDS + _WORDS[role][0].find(match[1][:4]) + 1 for role, match in matches.items() if match}


def is_at_the_surface(header: str) -> bool:
    return not {"sst", "surface", "surf", "sfc"}.isdisjoint(words(header))


def could_be_headed_as_a_temperature(name: str) -> bool:
    """In any language: Tw, Tmoy 0-100 m, Température, or just the water at some depth."""
    rest = re.sub(r"(?i)[\d.,–-]+ ?m(?![^\W_])", " ", name)
    short = r"T[^\W\dA-Z_]{1,4}" if rest != name else r"T[bcdfglmpsvw][^\W\dA-Z_]{0,4}"  # Tide and Tag are words
    is_like_one = re.fullmatch(rf"{short}|WT|(?i:water|.*temp[eé]r.*)", rest.strip(" _()[]"))
    return bool(is_like_one) and not roles_suggested(name)


def is_design(header: str) -> bool:
    return bool(_DESIGN.fullmatch(known_name(header) or squashed(header)))


@lru_cache(maxsize=4096)
def sensor_depth(header: str) -> float | None:
    """The metres in a name such as wtr_0.5, "temp 2 m" or wtr_surface."""
    match = _SENSOR.fullmatch(BRACKETS.sub("", plain(header).casefold()).strip())
    if match is None:
        return None
    return float((match["depth"] or "0").replace(",", ".")) * {"cm": 0.01, "ft": 0.3048}.get(match["unit"], 1)


def egg_stage(header: str) -> int | None:
    """The number in a name such as egg1 or "stage IV"."""
    matches = (re.fullmatch(r"(?:eggs?(?:stage)?|stage|e)(\d+|[ivx]+)", name) for name in readings(header))
    if (match := next(filter(None, matches), None)) and (match[1].isdigit() or match[1] in _NUMERALS):
        return int(match[1]) if match[1].isdigit() else _NUMERALS.index(match[1]) + 1
    return None
