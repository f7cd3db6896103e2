"""Every published figure beside ours. The tests check these rows, and running this file writes docs/validation.md."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from twins import size as size_twin

from zoomort import development, hatching, injury, simulate, size, survey, vertical


@dataclass(frozen=True)
class Figure:
    """`published` is as printed. A figure with no tolerance is one that did not reproduce."""

    name: str
    published: str
    ours: float
    tolerance: float | None = None
    relative: bool = False

    @property
    def allowed(self):
        return self.tolerance * abs(float(self.published)) if self.relative else self.tolerance

    def row(self):
        decimals = len(self.published.partition(".")[2]) + 1
        verdict = (
            "not reproduced"
            if self.tolerance is None
            else f"{self.tolerance:.0%}"
            if self.relative
            else f"{self.tolerance:g}"
        )
        return f"| {self.name} | {self.published} | {self.ours:.{decimals}f} | {verdict} |"


def printed(name, published, ours):
    """To half a unit in the last printed place."""
    return Figure(name, published, ours, 0.5 * 10.0 ** -len(published.partition(".")[2]))


def individuals(mortality=0.15, duration=10, **noise):
    counts = simulate.stage_counts(mortality, [duration, np.inf], samples=40_000, rng=0, **noise)
    with np.errstate(divide="ignore", invalid="ignore"):
        rates = vertical.mortality(counts[:, 0] / counts[:, 1], duration)
    return counts.sum(axis=1).mean(), np.nanmean(rates), np.nanstd(rates)


def aksnes_and_ohman():
    animals, mean, sd = individuals()
    yield Figure("Standard run: animals", "167", animals, 0.02, True)
    yield Figure("Standard run: mean", "0.148", mean, 0.004)
    yield Figure("Standard run: SD", "0.0116", sd, 0.2, True)
    animals, _, sd = individuals(recruitment=5)
    yield Figure("5 recruits a day: animals", "33", animals, 0.03, True)
    yield Figure("5 recruits a day: SD", "0.028", sd, 0.2, True)
    table_2 = {0.15: ("0.150", "0.148"), 0.17: ("0.161", "0.148"), 0.19: ("0.171", "0.146"), 0.21: ("0.181", "0.141")}
    table_2 |= {0.13: ("0.139", "0.151"), 0.11: ("0.128", "0.152"), 0.09: ("0.117", "0.149")}
    for juvenile, (combined, estimate) in table_2.items():
        animals, mean, _ = individuals([juvenile, 0.3 - juvenile])
        yield Figure(f"Table 2, juvenile rate {juvenile}: combined stage", combined, 25 / animals, 0.001)
        yield Figure(f"Table 2, juvenile rate {juvenile}: mean", estimate, mean, 0.004)
    yield Figure("Recruitment SD 12: SD", "0.0200", individuals(recruitment_cv=12 / 25)[2], 0.1, True)
    bias = 100 * (1 - individuals(duration_cv=0.6)[1] / 0.15)
    yield Figure("Duration SD 6: % too low (about 25; taken as 20 to 27)", "23.5", bias, 3.5)
    yield Figure("Ratio CV 0.6: SD", "0.0556", individuals(ratio_cv=0.6)[2], 0.1, True)
    for k, published in enumerate(["0.139", "0.134", "0.121", "0.108", "0.092", "0.069"], 1):
        noise = {"recruitment_cv": 2 * k / 25, "duration_cv": k / 10, "ratio_cv": k / 10}
        mean = individuals(**noise, individual_cv=k / 15, daily_cv=k / 15)[1]
        yield Figure(f"Table 3, noise level {k}: mean", published, mean, 0.012)
    _, mean, sd = individuals([0.1, 0.05], 4, recruitment=8, recruitment_cv=2, ratio_cv=0.18)
    yield Figure("Table 5: mean", "0.054", mean, 0.004)
    yield Figure("Table 5: SD", "0.022", sd)
    yield Figure("Individual risk SD 0.06: mean (said to be unaffected)", "0.148", individuals(individual_cv=0.4)[1])
    yield Figure("Daily risk SD 0.06: mean (said to fall by about a quarter)", "0.11", individuals(daily_cv=0.4)[1])
    plan = simulate.plan(0.15, [10, np.inf], ratio_cv=0.6, samples=[10], estimator="mean", rng=0)
    yield printed("Ten samples, ratio CV 0.6: half-width", "0.04", plan["half_width"].item())


# °C: development time, P1 to P5, R1 to R5
APPENDIX = {
    4: (21.00, [0, 0, 0, 0, 0.2979], [0, 0, 0, 0, 0.2979]),
    6: (14.77, [0, 0, 0, 0, 0.4232], [0, 0, 0, 0, 0.4232]),
    8: (10.76, [0, 0, 0, 0, 0.5811], [0, 0, 0, 0.1997, 0.4189]),
    10: (8.09, [0, 0, 0, 0, 0.7727], [0, 0, 0, 0.6712, 0.2273]),
    12: (6.25, [0, 0, 0, 0.0001, 1], [0, 0, 0.3452, 0.9999, 0]),
    14: (4.94, [0, 0, 0, 0.3275, 1], [0, 0.0880, 1, 0.6725, 0]),
    16: (3.97, [0, 0, 0, 0.7060, 1], [0, 0.3955, 1, 0.2940, 0]),
    18: (3.25, [0, 0, 0.2081, 1, 1], [0, 0.7475, 0.7919, 0, 0]),
    20: (2.69, [0, 0, 0.9432, 1, 1], [0.1560, 1, 0.0568, 0, 0]),
}


def dorazio():
    days, *tables = zip(*APPENDIX.values(), strict=True)
    ours = development.DAPHNIA["egg"](list(APPENDIX))
    difference = np.abs(np.subtract(hatching.stage_fractions(hatching.DAPHNIA_STAGE_SHARES, ours, 1), tables))
    yield Figure(
        "Appendix: largest difference in development time, %", "0.00", 100 * np.abs(ours / days - 1).max(), 0.15
    )
    yield Figure(f"Appendix: largest difference in the {difference.size} values", "0.000", difference.max(), 0.001)
    culture, sds = {"initial": 563.2, "eggs": 752.8, "interval": 1}, {"initial_sd": 30.3, "eggs_sd": 70.2}
    yield printed("Birth rate", "0.293", hatching.rates(**culture, final=563.2, hatched_share=88 / 402).birth)
    yield printed("From dilution", "0.229", hatching.dilution_birth(350 / 1880))
    yield printed("With uniform egg ages", "0.385", hatching.uniform_birth(563.2, 752.8, 1 / 0.296, viable=0.974))
    variance = hatching.birth_variance(**culture, **sds, hatched_share=0.2192, hatched_share_sd=np.sqrt(4.111e-4))
    yield printed("First-order variance", "0.00173", variance)
    yield Figure("First-order interval: low", "0.209", 0.293 - 1.96 * np.sqrt(variance))
    yield Figure("First-order interval: high", "0.377", 0.293 + 1.96 * np.sqrt(variance))
    runs = hatching.monte_carlo(**culture, **sds, hatched=[88] * 500, incubated=402, n_resamples=1000, rng=0)
    figures = {
        "variance": ("0.001695", runs.standard_error**2),
        "low": ("0.218", runs.low),
        "high": ("0.380", runs.high),
    }
    for name, (published, values) in figures.items():  # within two errors of the paper's 1,000 draws
        yield Figure(f"Monte Carlo: {name}", published, values.mean(), float(f"{2 * values.std():.2g}"))


def lynch():
    data = size_twin.Population.with_mortality([0.15] * 5).data(2, 20_000)
    joint, as_printed = (size.mortality(**data, method=method) for method in ("joint", "lynch"))
    yield Figure("True rate, against the worst class of `lynch`", "0.15", as_printed.min())
    yield Figure("True rate, against the worst class of `joint`", "0.15", joint[np.abs(joint - 0.15).argmax()], 0.015)
    up, down = size.class_mortality(0.1, 0.1, 0.12 * np.exp([1e-6, -1e-6]), 3)
    yield Figure(
        "Table 2's first variance factor at k1 = k2 = 0.1, final density 0.12, t = 3",
        "0.0908",
        ((up - down) / 2e-6) ** 2,
    )


def murtaugh():
    prey, injured = np.array([[61, 21, 10, 9, 28], [2.9, 0.7, 1.1, 2.0, 7.0]])
    found = injury.predation(prey, injured, [1.57, 2.25, 2.70, 2.92, 2.99], 3.11)
    classes = ["0.5-1.0", "1.0-1.5", "1.5-2.0", "2.0-2.5", "2.5-3.0"]
    for name, published, ours in zip(
        classes, ["0.030", "0.015", "0.041", "0.076", "0.084"], found.injury_rate, strict=True
    ):
        yield printed(f"Table 1, {name} mm: injury rate", published, ours)
    yield printed("Encounter constant, m³ a day", "0.027", found.encounter_constant)

    by_depth = pd.DataFrame(
        {"depth": np.repeat(["0-5", "5-10", "10-20"], 3), "class": ["0.5-1.0", "1.0-2.0", "2.0-3.0"] * 3}
    )
    by_depth["prey"] = [0.114, 0.032, 0.084, 0.080, 0.041, 0.031, 0.023, 0.026, 0.017]
    by_depth["injured"] = [0.0065, 0.0014, 0.0201, 0.0028, 0.0038, 0.0094, 0.0007, 0.0013, 0.0020]
    table_2 = "0.057 0.044 0.239 0.122 0.035 0.093 0.303 0.105 0.030 0.050 0.118 0.061"
    for row, published in zip(
        survey.injury(by_depth.assign(scar_duration=1), by="depth").itertuples(), table_2.split(), strict=True
    ):
        yield printed(f"Table 2, {row.depth} m, {row.size_class}: share injured", published, row.injured_share)

    # The paper worked from the rounded constant, so its feeding rates may be out by 1% beyond their own rounding.
    table_3 = [("0.64", "1.05", "17.3"), ("0.82", "0.46", "22.1"), ("0.51", "0.14", "13.8"), ("0.09", "0.02", "2.4")]
    table_3 += [("0.00", "0.00", "0.0"), ("0.48", "1.67", "13.0")]
    ours = np.column_stack([found.efficiency, found.ingestion, 1000 * found.clearance])
    ours = [*ours, (found.mean_efficiency, found.total_ingestion, 1000 * found.mean_clearance)]
    for name, (efficiency, ingestion, clearance), values in zip([*classes, "all"], table_3, ours, strict=True):
        yield printed(f"Table 3, {name}: efficiency", efficiency, values[0])
        yield Figure(f"Table 3, {name}: ingestion", ingestion, values[1], round(max(0.005, 0.01 * float(ingestion)), 4))
        yield Figure(
            f"Table 3, {name}: clearance, litres", clearance, values[2], round(max(0.05, 0.01 * float(clearance)), 3)
        )

    yield printed("Mean scar duration, in instars", "0.75", injury.scar_duration(1))
    for name, published, given in (
        ("", "0.335", (8.2, 1.93, 55)),
        (", least", "0.046", (4.1, 1.29, 30)),
        (", most", "1.780", (12.3, 3.4, 130)),
    ):
        yield printed(f"Table 4: encounter constant{name}", published, injury.encounter_constant(*given, hours=8))
    lengths = np.array([0.75, 2.75])

    def largest_over_smallest(radius):
        small, large = injury.encounter_constant(radius, [0.97, 3.54], 55)
        return large / small

    yield printed("Largest over smallest prey, from speed: % more", "0.13", 100 * (largest_over_smallest(8.2) - 1))
    yield printed("The same with the prey's radius: % more", "25", 100 * (largest_over_smallest(8.2 + lengths / 2) - 1))
    yield printed("The same with a proportional radius: times", "13", largest_over_smallest(lengths))


SECTIONS = {
    "Aksnes and Ohman (1996)": (
        aksnes_and_ohman,
        """Ours are from 40,000 independent runs of `simulate.stage_counts`.

- **Erratum.** Eq. 15 has a stray factor; see [the method's page](vertical.md).
- **Erratum.** Eq. 8 counts eleven daily cohorts as juvenile, which gives 0.165 in expectation for a true
  0.15. Spreading recruitment through the day gives the paper's own figures.
- Table 3's recruitment SDs are illegible in our copy; we took 2 to 12. Its last rows also depend on the
  age of the population (ours is the default, 87 days), because animals with a risk near zero pile up.
- With risk fixed for an animal's life, we find the reverse of the paper: individual risk biases and
  daily risk does not.""",
    ),
    "Dorazio (1986)": (dorazio, "The printed first-order interval is ±2.02 SD; ours is ±1.96 SD."),
    "Lynch (1983)": (
        lynch,
        """The paper prints no raw data, so it is checked on a simulated population over two days, without
sampling noise. Its two errata are on [the method's page](size.md).""",
    ),
    "Murtaugh (1981)": (
        murtaugh,
        """The paper worked from the rounded encounter constant, hence 1% on Table 3. Its χ² values cannot be
recomputed, as it does not print the counts. Its erratum is on [the method's page](injury.md).""",
    ),
}


@cache
def figures(section):
    return list(SECTIONS[section][0]())


def page():
    lines = [
        "# Validation\n",
        "Each published figure beside ours, with the difference that the tests allow.",
        "`python tests/published.py` writes this page.",
        "Keen (1970) gives its results only as graphs; [its page](eggs.md) lists what it was checked against.",
    ]
    for section, (_, notes) in SECTIONS.items():
        lines += [
            f"\n## {section}\n",
            notes,
            "\n| figure | published | ours | tolerance |",
            "| --- | --- | --- | --- |",
        ]
        lines += [figure.row() for figure in figures(section)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (Path(__file__).parent.parent / "docs" / "validation.md").write_text(page(), encoding="utf-8")
