"""Choosing a procedure with and without a piece of knowledge, from scores by replicate."""

import copy
import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.performance.statistics import SLACK, reads_least
from mse.simulation import Objective

FOLDS = 10
GROUPS, RESAMPLES = 50, 100  # of replicates, for the bootstrap
CLEAR = 3  # standard errors. Many bands and procedures are tried, so two would let flukes through.


@attrs.frozen(eq=False)
class Limit:
    """An objective's limit, and its statistic by model, procedure, row and replicate."""

    objective: Objective
    scores: Array

    def holds(self, values: Array, weights: Array) -> Array:
        """Whether it holds, for values with the model first and the row last."""
        if self.objective.models == "mean":
            values = np.tensordot(weights, np.where(_column(weights, values), values, 0), 1)[None]
        least = reads_least(self.objective.statistic, self.objective.sign)
        values = values.min(axis=-1) if least else values.max(axis=-1)
        room = self.objective.sign * (values - self.objective.limit)
        return np.asarray((room >= -SLACK * abs(self.objective.limit)).all(axis=0))

    def is_on_a_share(self) -> bool:
        return bool(
            0 < self.objective.limit < 1 and 0 <= self.scores.min() <= self.scores.max() <= 1
        )

    def fewest_replicates(self) -> float:
        """That can show a share to be clearly within the limit, even if none has the event."""
        odds = self.objective.limit / (1 - self.objective.limit) if self.is_on_a_share() else np.nan
        return float(np.nan_to_num(CLEAR**2 * odds**self.objective.sign))


class _Banded:
    """A limit's sums by band, model, procedure and row. They are also kept by group."""

    def __init__(self, limit: Limit, inside: Array, weights: Array) -> None:
        self._limit, self._weights = limit, weights
        self._groups = [
            _by_group(np.ones_like(limit.scores[:, 0, 0]), inside),
            *(_by_group(scores, inside) for scores in (limit.scores, limit.scores**2)),
        ]
        self._counts, self._sums, self._squares = (each.sum(axis=0) for each in self._groups)
        # Equal scores may hide a rare event, so a share has at least its variance at the limit.
        bound = limit.objective.limit
        self._least_variance = bound * (1 - bound) if limit.is_on_a_share() else 0.0

    def resampled(self, times: Array) -> "_Banded":
        """With each group of replicates taken so many times."""
        twin = copy.copy(self)
        twin._counts, twin._sums, twin._squares = (
            np.einsum("g,g...->...", times, each) for each in self._groups
        )
        return twin

    def holds_unbanded(self) -> Array:
        """By procedure, whether the limit holds."""
        return self._limit.holds(self._sums.sum(axis=0) / self._counts[:, 0].sum(), self._weights)

    def holds_within(self, bands: slice, errors: float) -> Array:
        """By procedure, whether the limit holds by so many standard `errors` in these bands."""
        counts = self._counts[bands].sum(axis=0)
        present = counts > 0
        if not present.any():  # a resample may miss a small band
            return np.zeros(self._sums.shape[2], dtype=bool)
        count = counts[present, None, None]
        mean, square = (s[bands].sum(axis=0)[present] / count for s in (self._sums, self._squares))
        se = np.sqrt(np.maximum(square - mean**2, self._least_variance) / count)
        values = mean - self._limit.objective.sign * errors * se
        shares = (self._weights * counts)[present]
        return self._limit.holds(values, ratio(shares, shares.sum()))

    def holds_overall(self, choice: Array) -> bool:
        """Whether it holds when each band has its own procedure."""
        sums = self._sums[np.arange(len(choice)), :, choice].sum(axis=0)
        return bool(self._limit.holds(sums / self._counts[:, 0].sum(), self._weights))


def _by_group(values: Array, inside: Array) -> Array:
    """Sums over replicates, with the group and the band in front of the model."""
    groups = (slice(start, None, GROUPS) for start in range(min(GROUPS, values.shape[-1])))
    return np.array([np.einsum("m...r,bmr->bm...", values[..., g], inside[..., g]) for g in groups])


def _column(weights: Array, values: Array) -> Array:
    return (weights > 0).reshape(-1, *[1] * (values.ndim - 1))


@attrs.frozen(kw_only=True, eq=False)
class Gain:
    """The expected gain, the utility `without` it, and the procedures' numbers."""

    value: float
    se: float
    without: float
    before: int
    after: Array


class Choices:
    """`utility` is by model, procedure and replicate, and more of it is better."""

    def __init__(self, utility: Array, weights: Array, limits: Sequence[Limit]) -> None:
        self.utility, self.weights, self.limits = utility, weights, limits
        self.passing = np.ones(utility.shape[1], dtype=bool)
        for limit in limits:
            self.passing &= limit.holds(limit.scores.mean(axis=-1), weights)

    def gain(self, bands: Array, *, known: bool) -> Gain:
        """Of learning the band, by model and replicate, in which the truth lies.

        The choices by band are cross-fitted: each fold of replicates is scored under those made
        from the other folds. The choice without learning is not, as in a tie the other folds
        would pick this fold's loser. `known` says that the bands are the models, whose risks need
        no margin.
        """
        inside = np.array([bands == band for band in range(bands.max() + 1)], dtype=float)
        parts = [_Banded(limit, inside, self.weights) for limit in self.limits]
        errors = 0 if known else CLEAR
        allowed = self.passing | _allowed(parts, (len(inside), len(self.passing)), errors)
        replicates = bands.shape[1]
        folds = np.random.default_rng(0).permutation(replicates) % FOLDS
        before, after = _choose(self._totals(bands, folds >= 0), self.passing, allowed, parts)
        gains = np.zeros(bands.shape)
        for fold in np.unique(folds):
            held = folds == fold
            totals = self._totals(bands, ~held if replicates > 1 else held)
            _, choice = _choose(totals, self.passing, allowed, parts)
            chosen = np.take_along_axis(self.utility, choice[bands][:, None], axis=1)[:, 0]
            gains[:, held] = self.weights[:, None] * (chosen - self.utility[:, before])[:, held]
        value = max(float(gains.sum(axis=0).mean()), 0.0)  # knowledge can always be ignored
        return Gain(
            value=value,
            se=max(_standard_error(gains, inside), self._luck_in_limits(inside, parts, errors)),
            without=float(self.weights @ self.utility[:, before].mean(axis=-1)),
            before=before,
            after=np.unique(after if value else before),
        )

    def _totals(self, bands: Array, seen: Array) -> Array:
        """The utility of the replicates that are `seen`, by band and procedure."""
        weighted = self.utility[..., seen] * self.weights[:, None, None]
        totals = np.zeros((bands.max() + 1, len(self.passing)))
        np.add.at(totals, bands[:, seen], weighted.transpose(0, 2, 1))
        return totals

    def _luck_in_limits(self, inside: Array, parts: list[_Banded], errors: float) -> float:
        """The gain's spread over resamples, in which other procedures may keep the limits."""
        if not parts:
            return 0.0
        utility = np.einsum("gbmp,m->gbp", _by_group(self.utility, inside), self.weights)
        sizes = np.bincount(np.arange(inside.shape[-1]) % GROUPS)
        rng, gains = np.random.default_rng(0), []
        for times in rng.multinomial(len(sizes), sizes * 0 + 1 / len(sizes), RESAMPLES):
            totals = np.einsum("g,gbp->bp", times, utility) / (times @ sizes)
            again = [part.resampled(times) for part in parts]
            passing = np.all([part.holds_unbanded() for part in again], axis=0)
            if not passing.any():  # the limits would be left out
                again, passing = [], ~passing
            allowed = passing | _allowed(again, totals.shape, errors)
            before, after = _choose(totals, passing, allowed, again)
            gains.append((totals[np.arange(len(after)), after] - totals[:, before]).sum())
        return float(np.std(gains, ddof=1))


def _allowed(parts: list[_Banded], shape: tuple[int, ...], errors: float) -> Array:
    """By band, the procedures that keep the limits within it.

    One band has too few replicates to show a risk of 5%, so the margin of `errors` may be met
    by any run of neighbouring bands that holds it.
    """
    count, procedures = shape

    def within(first: int, end: int, errors: float) -> Array:
        held = [part.holds_within(slice(first, end), errors) for part in parts]
        return np.all([np.ones(procedures, dtype=bool), *held], axis=0)

    alone = np.array([within(band, band + 1, 0) for band in range(count)])
    clear = np.full(alone.shape, not errors)
    for first, end in itertools.combinations(range(count + 1), 2) if errors else ():
        if (alone & ~clear)[first:end].any():
            clear[first:end] |= within(first, end, errors)
    return alone & clear


def _choose(
    totals: Array, passing: Array, allowed: Array, parts: list[_Banded]
) -> tuple[int, Array]:
    """The best procedure, and the best for each band.

    Bands change procedure in order of gain, as long as the limits still hold as a whole.
    """
    before = int(np.where(passing, totals.sum(axis=0), -np.inf).argmax())
    gains, after = (totals - totals[:, [before]]) * allowed, np.full(len(totals), before)
    for place in np.argsort(-gains, axis=None, kind="stable")[: (gains > 0).sum()]:
        band, procedure = divmod(place, gains.shape[1])
        trial = np.where(np.arange(len(after)) == band, procedure, after)
        if after[band] == before and all(part.holds_overall(trial) for part in parts):
            after = trial
    return before, after


def _standard_error(gains: Array, inside: Array) -> float:
    """Where a band's gain is within noise, its choice is luck too, which doubles its variance."""
    replicates = gains.shape[1]
    if replicates < 2:
        return np.nan
    parts = np.array([(gains * each).sum(axis=0) for each in inside])
    doubtful = abs(parts.mean(axis=1)) <= CLEAR * parts.std(axis=1, ddof=1) / np.sqrt(replicates)
    variance = parts.sum(axis=0).var(ddof=1) + parts[doubtful].sum(axis=0).var(ddof=1)
    return float(np.sqrt(variance / replicates))
