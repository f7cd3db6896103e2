"""Each status in plain words, with what to do. An entry serves every phrase that holds one of its parts."""

_ENTRIES = [
    (
        "piles up",
        "One stage is far too common for the time that it should last. Its animals have probably stopped developing, "
        "or the net loses the stage before it.",
        "Do not report this rate as mortality. Use other seasons or other stages.",
    ),
    (
        "try season",
        "The population rose or fell through the dates of this group. That biases a steady-state rate by about the "
        "rate of the change.",
        "Run `zoomort season` on the whole series.",
    ),
    (
        "shares of a fixed total|may be shares",
        "The hauls add up to one total, or nearly. Shares do not show how the population changes.",
        "Give densities, or use `zoomort vertical`, which needs only ratios.",
    ),
    (
        "place changes with the date|nothing says where",
        "The samples come from several places, and a difference between places could pass for a change in time.",
        "Give each sample its site or coordinates, or analyse the sites apart with `--by`.",
    ),
    (
        "two juvenile stages",
        "Adults have no age at their middle, which the regression needs.",
        "Use the default estimator.",
    ),
    ("no coordinates left out", "Some samples could not be placed, and were not used.", "Fill in their coordinates."),
    (
        "too few dates|only one date|no interval length",
        "There are not enough dates for this rate.",
        "Check that the dates were read rightly, and that `--by` does not cut the series into short pieces.",
    ),
    (
        "too far apart|two development times apart|gap between dates|exceeds the development time|"
        "exceeds half the development time|grow through all classes|nearly all leave|more than one whole class",
        "The animals develop too far between two dates for the samples to show what happened.",
        "Treat the rate as rough. Wider classes or combined stages can help, but only closer dates cure it.",
    ),
    (
        "use both_dates",
        "The egg ratio differs between the two dates by enough to change the birth rate.",
        "Give `--method both_dates`.",
    ),
    (
        "too rare here|no animals|no eggs|no prey examined",
        "Too few animals or eggs were found for this rate to be measured.",
        "Pool more samples, with longer periods, fewer groups or combined stages.",
    ),
    (
        "is missing|both stages recorded|no density|no prey density|no predator density|no share of eggs|"
        "without the numbers examined|needs staged eggs|needs the number of adults|no observation at this",
        "A value that this result needs is blank, or is not in the table.",
        "Fill it in if you have it. The notes say which columns were read.",
    ),
    (
        "one visit|one sample|independent visits|no sample has two subsamples|densities taken as exact",
        "There are too few independent samples to show how much another survey would differ.",
        "Read any interval as too narrow. Pool more visits, or state the error with the CV options where they apply.",
    ),
    (
        "quantiles of the resamples",
        "With this few visits, percentile and BCa intervals are too narrow.",
        "Use the default, `--ci t`.",
    ),
    (
        "resamples",
        "Many resamples lacked the animals needed for a rate, so the interval rests on the others.",
        "Pool more samples.",
    ),
    (
        "no variation",
        "All samples give the same rate, so the interval has no width.",
        "Check that rows were not copied, and that they are separate hauls.",
    ),
    (
        "no finite rate|a finite rate",
        "The mean cannot use a sample that lacks one of the two stages, and leaving such samples out biases it.",
        "Use the default estimator, `pooled`.",
    ),
    (
        "no rate gives|no solution|no curve fits",
        "No value of the rate fits these numbers.",
        "Look for a mistyped value. For size classes, use fewer and wider ones.",
    ),
    (
        "code for missing",
        "A value such as 9999 stands far above the others, and was counted as animals.",
        "If it means missing, give `--missing` with that code.",
    ),
    (
        "strata",
        "The depth strata of a haul do not fit together, or were not joined. Stages live at different depths, so their "
        "ratio may be wrong.",
        "Check the depths, and name the columns that one haul's strata share with `--haul`.",
    ),
    (
        "different nets",
        "Nets differ in what they catch, so a ratio between two of them is not the ratio in the water.",
        "Choose one net with `--where`, or keep them apart with `--by`.",
    ),
    (
        "may not have been counted|has no row in some samples",
        "A stage was taken to be absent where it may just not have been counted.",
        "Leave out those years with `--where`, or give `--absent missing`.",
    ),
    (
        "adults of one sex",
        "Only one sex of adults is in the table, so the adults are too few and the rate too high.",
        "Give `--sex`.",
    ),
    (
        "measured range|no meaning at this temperature",
        "The water was warmer or colder than any at which the development times were measured.",
        "Treat the rate as extrapolated, or give your own times with `--durations` or `--rearing`.",
    ),
    (
        "temperature of water|differ by over 3|jumps to exactly 0",
        "Some temperatures look wrong: they may be in another unit, from several depths, or from a failed sensor.",
        "Check them, and correct the reading with `--unit`, `--column depth=NAME` or `--missing`.",
    ),
    (
        "temperature record|no temperature|no time|no stage duration|no duration|no egg development time",
        "No development time could be found for some samples, which then give no rate.",
        "Fill in their temperatures or durations. A record must cover the days that the animals spent developing.",
    ),
    (
        "counting error",
        "The values look like small counts, whose own error is larger than the CVs that were stated.",
        "If they are animals counted, give `--counted`.",
    ),
    (
        "more hatchlings than eggs|fewer hatchlings than eggs|the population decreased|outside the binomial model",
        "Hatching alone cannot explain the change in numbers. This concerns the test, not the rates.",
        "Use the rates and their intervals.",
    ),
    (
        "unequal numbers of hauls|expected count is below|too few classes with counts|fewer than 5",
        "The counts are too small or too uneven for this test or interval to be trusted.",
        "Merge classes, or examine more animals.",
    ),
    (
        "egg survival",
        "The survival of eggs was left out, or is too uncertain to correct the birth rate.",
        "Give `--no-survival`. Births are then a little too high, but far less noisy.",
    ),
    (
        "all hatching came by the first",
        "Every egg hatched before the first look, so the curve has no slope.",
        "Look at the incubation sooner.",
    ),
    (
        "vary less than their subsamples",
        "The samples differ by no more than their subsamples do.",
        "Use the subsamples' CV alone.",
    ),
    (
        "empty|too few classes|first edge|first two classes",
        "The size classes do not suit these lengths.",
        "Change `--edges` as the status says, or leave that option out.",
    ),
    (
        "newborn reach this class",
        "Young born between the dates grow into this class, and no eggs were counted to say how many.",
        "Use the larger classes. If nothing was born, give `--blank-eggs zero`.",
    ),
    (
        "shrinking|growth taken as exact|no growth parameters|instars stand out|fit the model badly",
        "The growth function is missing, uncertain, or at odds with the lengths.",
        "Check it against reared animals, and give it with `--growth`.",
    ),
    (
        "far from the others|birth size is far",
        "A length looks mistyped, or in another unit.",
        "Check the smallest and largest lengths, or give `--birth-size`.",
    ),
    (
        "no clutch was scored",
        "Nobody in this class had its eggs counted, so it was taken to lay none.",
        "Widen the class, or score its clutches.",
    ),
    (
        "give no curve left out|too few animals were measured",
        "Some intervals were not used, as they were too long or lacked animals or densities.",
        "Run without `--per` to see which.",
    ),
    (
        "reference class|could be the most injured|encounter constant",
        "The rates rest on a size class that the predator is taken to meet but never kill, and that class is in doubt.",
        "Name it beforehand with `--reference`, or give `--encounter-constant`.",
    ),
]


def explained(phrase: str) -> tuple[str, str] | None:
    """What it means, and what to do."""
    return next(((means, do) for parts, means, do in _ENTRIES if any(x in phrase for x in parts.split("|"))), None)
