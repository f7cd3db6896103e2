from ._evaluate import evaluate as evaluate
from ._life_cycles import life_cycle as life_cycle
from ._plan import plan as plan
from ._seasons import season as season
from ._series import eggs as eggs, hatching as hatching, incubation as incubation
from ._sizes import injury as injury, size as size
from ._stages import stage_counts as stage_counts, vertical as vertical
