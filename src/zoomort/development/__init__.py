"""Development time as a function of temperature. Temperatures are in °C and durations in days."""

from ._models import Belehradek, Bottrell, Model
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

__all__ = [
    "CALANUS_FINMARCHICUS",
    "CALANUS_FINMARCHICUS_CORKETT",
    "CALANUS_GLACIALIS",
    "CALANUS_HYPERBOREUS",
    "DAPHNIA",
    "EURYTEMORA_AFFINIS",
    "OITHONA_SIMILIS",
    "PUBLISHED",
    "Belehradek",
    "Bottrell",
    "Model",
    "ModelSet",
    "published",
]
