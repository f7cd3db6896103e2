"""Whether a series leaps just where a column changes, as at another net, magnification or logger, or at a remark."""

from collections.abc import Sequence

import numpy as np

from ..._base.arguments import Booleans, Floats
from ._differences import ENOUGH, Response, Units, count_returns, means_in_order

WIDTHS = 1, 4  # visits that are averaged on each side of a step; the wider finds a lasting change in a noisy series
LEAP = 1.25  # times the largest other step, since real steps have longer tails than a t test allows for
LONG_GAP = 2.5  # times the usual one; across a winter, any change is natural


def leaps(units: Units, responses: Sequence[Response], chance: float, are_seasons: Booleans) -> Booleans:
    """For each group. Seasons that come back are passed over, as a population may well turn with them every year."""
    visit = units.visits()
    groups = units.share_few(visit) & (~are_seasons | (count_returns(units, visit)[0] < 2))
    if not groups.any() or not responses:
        return groups
    series = [means_in_order(units, response.values, visit, groups) for response in responses]
    visits, means = Units.end_to_end([each for each, _ in series]), np.concatenate([x for _, x in series])
    tests = [_test(visits, means, width) for width in WIDTHS if len(means) > 2 * width]
    p_value = np.reshape(tests, (-1, units.n_groups))
    return np.asarray((p_value * np.isfinite(p_value).sum(axis=0) < chance).any(axis=0))


def _test(units: Units, means: Floats, width: int) -> Floats:
    """The chance of each group's largest step between two sets, judged by its steps within one. NaN if it has none."""
    from scipy.special import stdtr

    at = np.arange(width, len(means) - width + 1)

    def around(values: Floats | Booleans, before: int, beyond: int) -> Floats:
        so_far = np.append(0, np.cumsum(values))
        return np.asarray(so_far[at + beyond] - so_far[at - before])

    changes = np.diff(units.sets, prepend=-1) != 0
    if width > 1:  # a remark on one visit may tell of a change that lasts
        changes[2:] &= ~changes[1:-1] | (units.sets[2:] != units.sets[:-2])
    is_whole = around(_breaks(units), width - 1, width) == 0
    n_changes = around(changes, width - 1, width)
    steps, after = (around(means, 0, width) - around(means, width, 0)) / width, units.some(at)
    within, between = is_whole & (n_changes == 0), is_whole & (n_changes == 1) & changes[at]

    n, n_between = after.total(within), after.total(between)
    steps -= (after.total(steps * within) / np.maximum(n, 1))[after.group]  # a steady trend is no leap
    freedom, leap = (n - 1) / width, after.largest(np.abs(steps), between)  # neighbouring steps share their visits
    with np.errstate(divide="ignore", invalid="ignore"):
        scatter = np.sqrt(after.total(steps**2 * within) / (n - 1) * (1 + width / n))
        p_value = 2 * stdtr(freedom, -leap / scatter) * n_between
    stands_out = leap > np.maximum(2 * ENOUGH, LEAP * after.largest(np.abs(steps), within))
    is_rare = (n_between > 0) & (2 * n_between <= n)  # the largest of many changes would stand out by chance
    return np.where(is_rare & (freedom >= 1), np.where(stands_out, p_value, 1), np.nan)


def _breaks(units: Units) -> Booleans:
    """The observations that start a place, or come after a long gap."""
    starts, gaps = np.diff(units.place, prepend=-1) != 0, np.diff(units.time, prepend=np.nan)
    is_step = ~starts & (gaps > 0)
    log_usual = np.bincount(units.group[is_step], np.log(gaps[is_step]), units.n_groups) / units.total(is_step).clip(1)
    return np.asarray(starts | (gaps > LONG_GAP * np.exp(log_usual)[units.group]))
