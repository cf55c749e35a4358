"""One model's series, reduced to what the figures show."""

import attrs
import numpy as np

from mse.arrays import Array
from mse.errors import InputError
from mse.performance.comparisons import require_name
from mse.performance.statistics import SLACK
from mse.simulation.results import Results, refuse_several_stocks

MOST_DRAWN = 2000  # replicates; more would not move a percentile visibly
SINGLES = 3
PERCENTILES = (5, 25, 50, 75, 95)


def require_results(results: object) -> Results:
    refuse_several_stocks(results)
    if not isinstance(results, Results):
        raise InputError(
            f"results: must be the Results of a run, not a {type(results).__name__}. "
            "They come from mse.simulate(...), scenario.run() or mse.Results.load(file)."
        )
    return results


def names(results: Results, dimension: str) -> list[str]:
    """The models or the procedures, in the scenario's order."""
    return list(results.tally[dimension].values)


def replicates(results: Results) -> int:
    return int(results.tally["count"].sum())


def has_series(results: Results) -> bool:
    return "ssb" in results.projection


@attrs.frozen(eq=False)
class Fan:
    """`bands` has a row for each of `PERCENTILES`, and `singles` a column for each replicate."""

    years: Array
    bands: Array
    singles: Array

    @classmethod
    def of(cls, years: Array, values: Array) -> "Fan":
        return cls(years, np.percentile(values, PERCENTILES, axis=1), values[:, :SINGLES].copy())


class ModelSeries:
    """The first replicates of one model. Series on disk are read a procedure at a time."""

    def __init__(self, results: Results, model: str | None = None) -> None:
        if not has_series(require_results(results)):
            raise InputError(
                "this figure needs series, and the run kept only its statistics. "
                'Run it again with keep="series", and with fewer replicates if need be.'
            )
        models = names(results, "model")
        self.model = models[0] if model is None else model
        require_name("model", self.model, models)
        part = {"model": models.index(self.model), "replicate": slice(MOST_DRAWN)}
        self._past, self._future, self._points = (
            dataset.isel(part)
            for dataset in (results.history, results.projection, results.reference_points)
        )
        self.procedures = names(results, "procedure")
        self.years = self._future["year"].values

    def _values(self, procedure: str, name: str) -> Array:
        return self._future[name][self.procedures.index(procedure)].values

    def _point(self, name: str) -> Array:
        """A true reference point by year and replicate, whether it is fixed or yearly."""
        values = self._points[name].values
        return np.broadcast_to(values, (len(self.years), values.shape[-1]))

    def past(self, name: str) -> Fan:
        return Fan.of(self._past["year"].values, self._past[name].values)

    def future(self, procedure: str, name: str) -> Fan:
        """From the last year of the history, so that the two fans meet."""
        last = self._past[name][-1:].values
        years = np.concatenate([self.years[:1] - 1, self.years])
        return Fan.of(years, np.concatenate([last, self._values(procedure, name)]))

    def parts(self, kind: str) -> list[str]:
        """The fleets, areas or groups of all the run's models."""
        return self._future[kind].values.tolist() if kind in self._future.dims else []

    def means(self, name: str, procedures: list[str]) -> tuple[Array, dict[str, Array]]:
        """Every year, and each procedure's means by part and year. NaN where there are none."""
        years = np.concatenate([self._past["year"], self.years])
        found = {}
        for procedure in procedures:
            future = self._values(procedure, name).mean(axis=-1)
            past = np.full((len(years) - len(future), future.shape[1]), np.nan)
            if name in self._past:
                past = self._past[name].values.mean(axis=-1)
            found[procedure] = np.concatenate([past, future]).T
        return years, found

    def reference(self, name: str) -> Array:
        """The median of a reference point in each year, over the replicates that have it."""
        return percentile(self._point(name), 50)

    def relative(self, procedure: str) -> tuple[Array, Array]:
        """SSB over BMSY and F over FMSY, by year and replicate. NaN without the points."""
        with np.errstate(all="ignore"):
            return (
                self._values(procedure, "ssb") / self._point("bmsy"),
                self._values(procedure, "f") / self._point("fmsy"),
            )

    def status(self, procedure: str) -> dict[str, Array]:
        """The share of replicates in each colour of the Kobe plot, by year."""
        ssb, f = self.relative(procedure)
        known = np.isfinite(ssb) & np.isfinite(f)
        met = (ssb >= 1 - SLACK).astype(int) + (f <= 1 + SLACK)
        colours = {"green": met == 2, "yellow": met == 1, "red": met == 0}
        shares = {name: (known & inside).mean(axis=1) for name, inside in colours.items()}
        return shares | {"unknown": (~known).mean(axis=1)}


def percentile(values: Array, percent: float) -> Array:
    """Of each row's finite values, and NaN for a row that has none."""
    finite = np.isfinite(values)
    if finite.all():
        return np.percentile(values, percent, axis=1)
    found, rows = np.full(len(values), np.nan), finite.any(axis=1)
    if rows.any():
        found[rows] = np.nanpercentile(np.where(finite, values, np.nan)[rows], percent, axis=1)
    return found
