"""Length-based spawning potential ratio (LBSPR), in the form of Hordyk et al. (2016).

One model both simulates and fits, and takes selectivity at the midpoint of each class, for the
catch and for the deaths alike. The R package LBSPR takes it at the midpoint for the catch, but
for the deaths at the class's lower edge when it fits, and a whole class below the midpoint when
it computes SPR. Its fish so escape fishing for up to a class longer, and its SPR is higher, by up
to 0.05 at usual class widths. As the classes narrow, its SPR falls to the one given here.
"""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from mse.arrays import Array
from mse.errors import InputError
from mse.fitting.columns import (
    Estimate,
    as_classes,
    as_composition,
    as_setting,
    class_width,
    column_sum,
    count_replicates,
    deliver,
    first_fault,
)
from mse.fitting.compositions.growth_types import LN19, GrowthTypes, logistic
from mse.fitting.optimiser import Minimum, Surface, scoring, search

LEAST_CLASSES = 4  # three parameters, and the shares sum to 1
MOST_F_OVER_M = 50.0
MOST_OVERSIZED = 0.1  # the share of fish that may be longer than any group grows
SHARPEST = 0.1  # the least sl95 − sl50, in classes: the data cannot show a sharper edge
# Added to observed and expected shares alike, so that one outsized fish cannot rule the fit
# and exact data still give the exact answer.
STRAY = 1e-6


@attrs.frozen(kw_only=True, eq=False)
class LBSPRFit:
    """Spawning potential, fishing pressure and selectivity. A failed replicate's are NaN.

    `expected` is the model's share of the catch in each length class.
    """

    spr: Estimate
    f_over_m: Estimate
    sl50: Estimate
    sl95: Estimate
    expected: Array = attrs.field(repr=False)
    converged: Estimate
    failure: Estimate = attrs.field(repr=False)


def simulate_lbspr(
    lengths: ArrayLike,
    *,
    f_over_m: ArrayLike,
    sl50: ArrayLike,
    sl95: ArrayLike,
    linf: ArrayLike,
    m_over_k: ArrayLike,
    l50: ArrayLike,
    l95: ArrayLike,
    cv_linf: ArrayLike = 0.1,
    fecundity_exponent: ArrayLike = 3.0,
) -> tuple[Array, Estimate]:
    """The share of the catch in each length class, and the SPR, under the model of `fit_lbspr`."""
    life = _life_history(linf, m_over_k, l50, l95, cv_linf, fecundity_exponent)
    gear = {"sl50": as_setting(sl50, "sl50"), "sl95": as_setting(sl95, "sl95")}
    gear["f_over_m"] = as_setting(f_over_m, "f_over_m", zero=True)
    replicates = count_replicates({}, life | gear)
    _require_rising(gear, "sl50", "sl95")
    model = _Model.of(as_classes(lengths, "lengths"), life, replicates)
    result = model.estimates(model.pack(**gear))
    if replicates is None:
        return result["expected"][:, 0], result["spr"].item()
    return result["expected"], result["spr"]


def fit_lbspr(
    counts: ArrayLike,
    lengths: ArrayLike,
    *,
    linf: ArrayLike,
    m_over_k: ArrayLike,
    l50: ArrayLike,
    l95: ArrayLike,
    cv_linf: ArrayLike = 0.1,
    fecundity_exponent: ArrayLike = 3.0,
    start: LBSPRFit | None = None,
    plus_group: bool = False,
) -> LBSPRFit:
    """Fit F/M and logistic selectivity to the lengths of a catch, by multinomial likelihood.

    `counts` is numbers or shares, by class or (class, replicate). `lengths` is the midpoints of
    evenly spaced classes; those beyond either end count as empty. `l50` and `l95` are lengths at
    maturity, and eggs go as length to the power `fecundity_exponent`. All lengths share one unit,
    and each setting may vary by replicate. `start` is an earlier fit to search from.
    With `plus_group`, the last class also holds all longer fish.

    A single sample that cannot be fitted raises a `FitError`; a batch flags the replicate in
    `converged`. F/M = 0, with an SPR of 1, is an estimate like any other.
    """
    life = _life_history(linf, m_over_k, l50, l95, cv_linf, fecundity_exponent)
    table, midpoints, faults, replicates = as_composition(counts, lengths, "length", life)
    model = attrs.evolve(_Model.of(midpoints, life, replicates), plus_group=plus_group)
    with np.errstate(all="ignore"):  # an empty sample has NaN shares, and is never searched
        shares = np.zeros((len(model.stock.lengths), table.shape[1]))
        shares[model.stock.given] = table / column_sum(table)
        faults |= model.data_faults(shares)
        bounds = model.bounds()
        best = search(
            lambda x, columns: model.surface(x, columns, shares),
            warm=model.warm_start(start),
            cold=lambda columns: model.cold_starts(shares)[..., columns],
            wanted=first_fault(faults) == "",
            bounds=bounds,
            inside=lambda x: (x < bounds[1]).all(axis=0),
        )
        faults |= _search_faults(best, bounds)
        estimates = model.estimates(best.x)
    return LBSPRFit(**deliver(estimates, faults, replicates, "SPR"))


def _life_history(*values: ArrayLike) -> dict[str, Array]:
    names = ("linf", "m_over_k", "l50", "l95", "cv_linf", "fecundity_exponent")
    life = {n: as_setting(v, n, zero=n == "cv_linf") for n, v in zip(names, values, strict=True)}
    count_replicates({}, life)
    _require_rising(life, "l50", "l95")
    _require_rising(life, "l50", "linf")
    if (life["cv_linf"] >= 0.5).any():
        raise InputError("cv_linf must be below 0.5, or the smallest fish would have no length.")
    return life


def _require_rising(settings: dict[str, Array], low: str, high: str) -> None:
    if (settings[low] >= settings[high]).any():
        raise InputError(f"{high} must be greater than {low}, and in the same unit.")


def _search_faults(best: Minimum, bounds: Array) -> dict[str, Array]:
    at_most = best.x >= bounds[1]
    return {
        f"F/M runs beyond {MOST_F_OVER_M:g}; check linf, and that large fish are caught": (
            at_most[2]
        ),
        "selectivity does not level off below linf": at_most[0] | at_most[1],
        "the search found no best fit": ~best.converged,
    }


@attrs.frozen(eq=False)
class _Model:
    """A batch's life history, and what parameters x = (sl50, sl95 − sl50, F/M) make of it."""

    stock: GrowthTypes
    width: float
    life: dict[str, Array]
    plus_group: bool = False

    @classmethod
    def of(cls, lengths: Array, life: dict[str, Array], replicates: int | None) -> "_Model":
        width = class_width(lengths, "lengths")
        life = {name: np.broadcast_to(value, replicates or 1) for name, value in life.items()}
        linf, cv, m_over_k = life["linf"], life["cv_linf"], life["m_over_k"]
        if (linf > 2000 * width).any():
            raise InputError("linf spans over 2,000 classes. Give it in the unit of the lengths.")
        return cls(GrowthTypes.of(lengths, width, linf=linf, cv=cv, m_over_k=m_over_k), width, life)

    def pack(self, sl50: Array, sl95: Array, f_over_m: Array) -> Array:
        shape = self.life["linf"].shape
        return np.array([np.broadcast_to(v, shape) for v in (sl50, sl95 - sl50, f_over_m)])

    def bounds(self) -> Array:
        linf = self.life["linf"]
        zero = np.zeros_like(linf)
        lower = [zero, zero + SHARPEST * self.width, zero]
        return np.array([lower, [linf, linf, zero + MOST_F_OVER_M]])

    def data_faults(self, shares: Array) -> dict[str, Array]:
        longest = self.life["linf"] * self.stock.relative_linf[-1]
        oversized = column_sum(shares * (self.stock.lengths - self.width / 2 >= longest))
        return {
            f"the fish fall in fewer than {LEAST_CLASSES} length classes": (
                (shares > 0).sum(axis=0) < LEAST_CLASSES
            ),
            "many fish are longer than linf and cv_linf allow; check those and the unit": (
                oversized > MOST_OVERSIZED
            ),
        }

    def warm_start(self, start: LBSPRFit | None) -> Array:
        if start is None:
            return np.full((3, len(self.life["linf"])), np.nan)
        try:
            # About a knife edge the likelihood is flat, and a search would never leave it.
            sl95 = np.maximum(start.sl95, start.sl50 + self.width)
            return self.pack(start.sl50, sl95, start.f_over_m)
        except (AttributeError, ValueError):
            raise InputError("start must be an LBSPR fit for the same replicates.") from None

    def cold_starts(self, shares: Array) -> Array:
        """Two readings of the sample's rising limb: light fishing, and heavy with a later gear."""
        below = np.cumsum(shares, axis=0)
        low, middle = (self.stock.lengths[(below >= p).argmax(axis=0), 0] for p in (0.1, 0.4))
        spread, one = np.maximum(middle - low, self.width), np.ones_like(low)
        return np.array([[low, middle], [spread, spread], [0.5 * one, 3 * one]])

    def surface(self, x: Array, columns: Array, shares: Array) -> Surface:
        """The multinomial deviance for one fish, halved, with Fisher's information."""
        stock, (sl50, spread, f_over_m) = self.stock.take(columns), x
        selected = logistic(stock.lengths, sl50, spread)
        shift = -LN19 * selected * (1 - selected) / spread
        gear = np.stack([shift, shift * (stock.lengths - sl50) / spread, 0 * shift], axis=1)
        fishing = f_over_m * gear
        fishing[:, 2] = selected
        numbers, changes = stock.numbers_and_slopes(f_over_m * selected, fishing)
        caught, slopes = selected * numbers, selected[:, None] * changes + numbers[:, None] * gear
        caught, slopes = self.pooled(caught), self.pooled(slopes)
        total = column_sum(caught)
        slopes = (slopes - (caught / total)[:, None] * column_sum(slopes)) / total
        expected, observed = caught / total + STRAY, shares.take(columns, axis=1) + STRAY
        excess, sd = (expected - observed) / observed, np.sqrt(expected)
        cost = column_sum(observed * (excess - np.log1p(excess)))
        return scoring(cost, (expected - observed) / sd, slopes / sd[:, None])

    def pooled(self, values: Array) -> Array:
        """Values by class as the sample holds them, with the longest in any plus class."""
        end = self.stock.given.stop
        if not self.plus_group or end == len(values):
            return values
        plus = column_sum(values[end - 1 :])[None]
        return np.concatenate([values[: end - 1], plus, np.zeros_like(values[end:])])

    def estimates(self, x: Array) -> dict[str, Array]:
        sl50, spread, f_over_m = x
        selected = logistic(self.stock.lengths, sl50, spread)
        caught = self.stock.catch(f_over_m * selected, selected)
        l50, l95, exponent = (self.life[name] for name in ("l50", "l95", "fecundity_exponent"))
        return {
            "spr": self.stock.spr(f_over_m * selected, l50=l50, l95=l95, exponent=exponent),
            "f_over_m": f_over_m,
            "sl50": sl50,
            "sl95": sl50 + spread,
            "expected": self.pooled(caught)[self.stock.given],
        }
