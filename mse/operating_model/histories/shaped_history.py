"""A history of known shape, scaled to end at a stated depletion."""

import warnings
from collections.abc import Callable
from typing import Annotated, ClassVar, Literal

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Bounds, FieldError, Parameter
from mse.component.labels import stated_axis
from mse.errors import Notice
from mse.operating_model.histories.history import MOST_YEARS, History, first_population
from mse.population.biology import Biology
from mse.population.dynamics.population import Population
from mse.population.dynamics.yearly_biology import Changes
from mse.roots import find_root
from mse.streams import Streams

CLOSE = 1e-6  # a depletion this near the stated one, as a ratio, has reached it

# The corners of each shape: shares of the history's length, and F there over the highest F.
SHAPES = {
    "constant": ((0, 1), (1, 1)),
    "one_way_trip": ((0, 1), (0, 1)),
    "roller_coaster": ((0, 0.5, 0.7, 1), (0, 1, 1, 0.3)),
}


@attrs.frozen(kw_only=True)
class ShapedHistory(History):
    """`years` of fishing, scaled to end at `depletion` in each replicate.

    A replicate whose luck or draws put that out of reach is left unfished, or peaks at the cap on
    F. It is flagged in the last year's `capped`.

    Attributes:
        depletion: SSB in `last_year` over the unfished SSB of the baseline.
        shape: F is "constant"; or rises in a line from zero, on a "one_way_trip"; or on a
            "roller_coaster" rises for half of the years, stays for a fifth, and falls to 30% of its
            peak. A list is your own shape, with its points spread evenly from first year to last.
    """

    _by_year: ClassVar[tuple[str, ...]] = ("shape",)

    depletion: Annotated[Parameter, Bounds(above=0, at_most=1)]
    shape: (
        Literal["constant", "one_way_trip", "roller_coaster"]
        | tuple[Annotated[float, Bounds(at_least=0)], ...]
    ) = "constant"
    years: Annotated[int, Bounds(at_least=2, at_most=MOST_YEARS)] = 40
    f: None = attrs.field(default=None, init=False, repr=False)
    catch: None = attrs.field(default=None, init=False, repr=False)
    numbers: None = attrs.field(default=None, init=False, repr=False)

    def _read_years(self) -> None:
        count = len(self.shape) if stated_axis(self.shape) else self.years
        if count != self.years:
            raise FieldError("shape", f"is labelled with {count} years, so set years to {count}")
        super()._read_years()

    def validate(self) -> None:
        if not self.shape or not self._relative_f().any():
            raise FieldError("shape", "needs a value above zero")

    def span(self) -> range:
        return range(self.last_year - self.years + 1, self.last_year + 1)

    def replay(
        self,
        biology: Biology,
        streams: Streams,
        changes: Changes | None,
        *,
        max_f: float,
        fished: bool = True,
    ) -> Population:
        if not fished:
            return self._fished(biology, streams, changes, biology.zero, fished=False)
        if (biology.r0 <= 0).any():
            raise FieldError("history", "has no depletion, as the unfished stock dies out")
        peak, missed = _peak_f(self._excess(biology, streams, changes), biology.zero, max_f)
        population = self._fished(biology, streams, changes, peak)
        if missed.any():
            self._require_reachable(biology, missed, max_f)
            population.past[-1] = attrs.evolve(population.past[-1], capped=missed)
            message = (  # the same in every block, so that it is shown once
                "history.depletion: chance puts it out of reach in some replicates. They come as "
                f"near as they can, and are flagged in `capped` in {self.last_year}."
            )
            warnings.warn(message, Notice, stacklevel=2)
        return population

    def _relative_f(self) -> Array:
        if isinstance(self.shape, str):
            f = np.interp(np.arange(1, self.years + 1) / self.years, *SHAPES[self.shape])
        else:
            f = np.interp(
                np.linspace(0, 1, self.years), np.linspace(0, 1, len(self.shape)), self.shape
            )
        return f / (f.max() or 1)

    def _fished(
        self,
        biology: Biology,
        streams: Streams | None,
        changes: Changes | None,
        peak: Array,
        *,
        fished: bool = True,
    ) -> Population:
        population = first_population(self, biology, streams, changes, fished=fished)
        for share in self._relative_f():
            population.fish(f=share * peak)
        return population

    def _excess(
        self, biology: Biology, streams: Streams | None, changes: Changes | None
    ) -> Callable[[Array], Array]:
        """ln(the last SSB over its target), as a function of the highest F."""
        target = self.depletion * biology.r0 * biology.spr0

        def excess(peak: Array) -> Array:
            ssb = self._fished(biology, streams, changes, peak).past[-1].ssb
            return np.log(np.maximum(ssb / target, 1e-300))

        return excess

    def _require_reachable(self, biology: Biology, missed: Array, max_f: float) -> None:
        """Refuse a depletion that half of the replicates would miss without any bad luck."""
        excess = self._excess(biology, None, None)(biology.zero + max_f)
        hopeless = missed & (excess > CLOSE)
        if hopeless.mean() >= 0.5:
            wanted = (self.depletion + biology.zero)[hopeless][0]
            least = wanted * np.exp(excess[hopeless][0])
            raise FieldError(
                "history.depletion",
                f"{wanted:.4g} is out of reach: with F up to max_f = {max_f:g}, this shape leaves "
                f"{least:.4g} of the unfished SSB. Raise depletion, years or max_f.",
            )


def _peak_f(excess: Callable[[Array], Array], zero: Array, max_f: float) -> tuple[Array, Array]:
    """The highest F that ends at the target, or else the nearer limit; and where it missed."""
    unfished, hardest = excess(zero), excess(zero + max_f)
    between = (unfished > CLOSE) & (hardest < 0)
    peak = find_root(excess, zero, zero + max_f, between)
    missed = (unfished < -CLOSE) | ((unfished > CLOSE) & (hardest > CLOSE))
    return np.where(between, peak, np.where(unfished > CLOSE, max_f, 0)), missed
