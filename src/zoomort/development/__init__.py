"""Development time as a function of temperature. Temperatures are in °C and durations in days."""

from ._fit import fit
from ._models import (
    BOILING as BOILING,
    COLDEST as COLDEST,
    Q10,
    WARMEST as WARMEST,
    Belehradek,
    Bottrell,
    Model,
    Tabulated,
    temperature_flags as temperature_flags,
)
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
    for_taxon as for_taxon,
    published,
)
from ._readings import Readings as Readings, dropouts as dropouts
from ._record import Answer as Answer, Development as Development, duration, progress
from ._scaled import scaled
from ._times import NUMBERS as NUMBERS, as_days as as_days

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
    "scaled",
]


def __dir__() -> list[str]:
    return __all__
