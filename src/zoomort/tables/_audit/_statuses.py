"""The statuses that an unused column can raise."""

from ..._base import assumptions
from ..._base.headings import Heading
from ..._base.status import WITH_CARE, Status

SORTED = Status(
    "an unused column sorts each visit's rows into the same sets",
    WITH_CARE,
    "The sets were taken for one population, but differ beyond chance, as other lakes, depths or treatments do. A note "
    "names the column.",
    "Choose the sound rows with `read_table(..., where={COLUMN: VALUE})`, or keep the sets apart with `by=COLUMN`. "
    "Pool the parts of one population with `read_table(..., columns={'replicate': NAME})`.",
    assumptions.ONE_POPULATION,
)
LEAPS = Status(
    "the series leaps where an unused column changes",
    WITH_CARE,
    "That is the mark of a change of net, magnification or counting, or of a remark on a sample that went wrong. A "
    "note names the column.",
    "Choose the sound rows with `read_table(..., where={COLUMN: VALUE})`, or keep the sets apart with `by=COLUMN`. If "
    "the leap is the population's own, give `read_table(..., columns={'none': NAME})`.",
    assumptions.COUNTS,
)
MIXED_BESIDE = Status(
    "a second table mixes sets that differ",
    WITH_CARE,
    "Its temperatures, densities or covariates were pooled over a column that the samples cannot be matched by. A note "
    "names the column.",
    "Choose one set with `read_table(..., where={COLUMN: VALUE})`, or give both tables that column.",
    assumptions.ONE_POPULATION,
)
UNEQUAL_EFFORT = Status(
    "the counts may come from unequal volumes or shares",
    WITH_CARE,
    "A column that looks like the effort differs between stages or dates, and the counts were not divided by it. A "
    "note names the column.",
    "Give `read_table(..., columns={'volume': NAME})`, or turn the counts into densities. If they are densities, give "
    "their unit.",
    assumptions.COUNTS,
)
MIXED_UNITS = Status(
    "the rows of a table differ in their unit",
    WITH_CARE,
    "A column of units has several values, and the rates or covariates were taken as they stand.",
    "Give all in one unit. If that column is about something else, give `read_table(..., columns={'none': NAME})`.",
    Heading.READING,
)
TRANSFORMED = Status(
    "an unused column says that values were transformed",
    WITH_CARE,
    "It names a logarithm or a root, and the values were taken as they stand. A note names it.",
    "Give the values themselves. If it is about something else, give `read_table(..., columns={'none': NAME})`.",
    Heading.READING,
)
RIVAL = Status(
    "an unused column may belong with one that was used",
    WITH_CARE,
    "It may hold more of the eggs or the injured, the dead or the healed among them, the number examined, the "
    "length of an incubation, or the temperature that was meant. A note names it.",
    "Add it in or take it off, or name the right column with `read_table(..., columns={ROLE: NAME})`. If it does not "
    "matter, give `read_table(..., columns={'none': NAME})`.",
    assumptions.COUNTS,
)
