"""Development time as a function of temperature. Temperatures are in °C and durations in days."""

from ._fit import fit
from ._models import BOILING as BOILING
from ._models import COLDEST as COLDEST
from ._models import Q10, Belehradek, Bottrell, Model, Tabulated
from ._models import WARMEST as WARMEST
from ._models import temperature_flags as temperature_flags
from ._published import (
    CALANUS_FINMARCHICUS,
    CALANUS_FINMARCHICUS_CORKETT,
    CALANUS_GLACIALIS,
    CALANUS_HYPERBOREUS,
    DAPHNIA,
    EURYTEMORA_AFFINIS,
    OITHONA_SIMILIS,
    PUBLISHED,
    ModelSet,
    published,
)
from ._published import for_taxon as for_taxon
from ._readings import Readings as Readings
from ._readings import dropouts as dropouts
from ._record import Answer as Answer
from ._record import Development as Development
from ._record import duration, progress

__all__ = [
    "CALANUS_FINMARCHICUS",
    "CALANUS_FINMARCHICUS_CORKETT",
    "CALANUS_GLACIALIS",
    "CALANUS_HYPERBOREUS",
    "DAPHNIA",
    "EURYTEMORA_AFFINIS",
    "OITHONA_SIMILIS",
    "PUBLISHED",
    "Q10",
    "Belehradek",
    "Bottrell",
    "Model",
    "ModelSet",
    "Tabulated",
    "duration",
    "fit",
    "progress",
    "published",
]


def __dir__() -> list[str]:
    return __all__
