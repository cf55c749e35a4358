"""What a closed-loop run gives."""

import functools
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import attrs
import numpy as np
import pandas as pd

from mse.component import Component, build, registry
from mse.errors import InputError
from mse.memory import require_memory
from mse.notebook import results_html
from mse.performance import comparisons, verdicts
from mse.performance.part_means import part_means
from mse.performance.tally import Reader, performance
from mse.simulation import results_file
from mse.simulation.definition import ScenarioDefinition

if TYPE_CHECKING:
    import xarray as xr


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Results:
    """The results of a scenario, as xarray Datasets.

    Attributes:
        projection: The years of management, by model, procedure, year and replicate. A stock
            with parts adds such series as `catch_by_fleet` and `ssb_by_area`.
        history: The years before, which all procedures share.
        reference_points: Each replicate's true `fmsy`, `bmsy`, `msy`, `ssb0` and `blim`. Where
            they are yearly they have a year, and `dynamic_ssb0` is the SSB had nobody fished.
            A stock with areas has `ssb0_by_area` too.
        truth: Each replicate's value of the uncertain parameters, by path.
        details: For each procedure, the numbers behind its advice, by name.
        tally: The sums from which performance is worked out.
        record: What was run: the `scenario` as plain data, its `classes`, the `version`, the
            `numpy_version`, `seed`, `blim`, `reference`, `periods`, `weights`, what the
            `statistics` mean, and the `premises` by model from which the answer draws its cautions.
    """

    projection: "xr.Dataset"
    history: "xr.Dataset"
    reference_points: "xr.Dataset"
    truth: "xr.Dataset"
    details: Mapping[str, "xr.Dataset"]
    tally: "xr.Dataset"
    record: dict[str, Any]
    _scenario: ScenarioDefinition | None = None

    @functools.cached_property
    def series(self) -> "xr.Dataset":
        """The history and the projection as one, by model, procedure, year and replicate.

        An `advised_` series is NaN where no advice of that kind was in force.
        """
        import xarray as xr

        future, past = self.projection, self.history
        self._require_series()
        require_memory(
            2 * future.nbytes + past.nbytes * future.sizes["procedure"],
            "Joining the history to the projection",
            "Select from results.projection and results.history, which are read as needed.",
        )
        variables = {}
        for name, values in future.items():
            before = past[name].values[:, None] if name in past else _blank(values.dtype)
            shape = (*values.shape[:2], past.sizes["year"], *values.shape[3:])
            joined = np.concatenate([np.broadcast_to(before, shape), values], axis=2)
            variables[name] = (values.dims, joined, values.attrs)
        years = np.concatenate([past["year"], future["year"]])
        return xr.Dataset(variables, coords={**future.coords, "year": years}, attrs=future.attrs)

    @functools.cached_property
    def scenario(self) -> Any:
        """The `Scenario` that was run. For saved results, its classes must be imported first."""
        if self._scenario:
            return self._scenario
        registry.require_imported(self.record["classes"], Component)
        return build(ScenarioDefinition, self.record["scenario"])

    def performance(self) -> pd.DataFrame:
        """A row for each model, procedure, period and statistic.

        `se` is the Monte Carlo standard error of `value`. Both are NaN where some replicates,
        counted in `missing`, lack a reference point that the statistic needs.
        """
        return self._performance.copy()

    @functools.cached_property
    def _performance(self) -> pd.DataFrame:
        return performance(self._reader)

    @functools.cached_property
    def _reader(self) -> Reader:
        return Reader(self.tally)

    def by_part(self) -> pd.DataFrame:
        """A row for each model, procedure, period, and statistic of a fleet, area or group.

        `kind` says which of these the `part` is. `value` is the mean over years and replicates.
        """
        self._require_series()
        return part_means(self.projection, self.record["periods"])

    def _require_series(self) -> None:
        if not self.projection:
            raise InputError('this run kept only its statistics. Run it with keep="series".')

    def weighted_performance(self) -> pd.DataFrame:
        """Each statistic's weighted mean over the models outside the robustness set."""
        return comparisons.weighted_performance(self._reader, self.record)

    def differences(self, baseline: str) -> pd.DataFrame:
        """Each other procedure's statistics less those of `baseline`, with paired errors."""
        return comparisons.differences(self._reader, self.record, baseline)

    def pareto(
        self,
        statistics: Mapping[str, str] | None = None,
        *,
        period: str = "all",
        model: str | None = None,
    ) -> pd.DataFrame:
        """Which procedures no other beats in every statistic: catch, risk and stability."""
        return comparisons.pareto(self._reader, self.record, statistics, period=period, model=model)

    def verdicts(
        self, objectives: Mapping[str, Any] | None = None, *, robustness: bool = False
    ) -> pd.DataFrame:
        """A row for each limit, procedure and model: "pass", "fail" or "too close to call"."""
        return verdicts.verdicts(self._reader, self.record, objectives, robustness=robustness)

    def ranking(self, objectives: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """The procedures, the best first: by their worst verdict, then by what is sought."""
        return verdicts.ranking(self._reader, self.record, objectives)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a netCDF file, whole or not at all."""
        results_file.write(attrs.asdict(self, recurse=False), path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a file that `save` wrote. It needs none of the user's classes.

        The series of a large file stay on disk until they are used.
        """
        return cls(**results_file.read(path))

    def close(self) -> None:
        """Let go of a large file, so that Windows can replace it. `with results:` does so too."""
        self.projection.close()  # all the Datasets share one open file

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def _repr_html_(self) -> str:
        return results_html(self)

    def __repr__(self) -> str:
        sizes = self.tally.sizes
        return (
            f"<Results: {sizes['model']} models × {sizes['procedure']} procedures × "
            f"{int(self.tally['count'].sum()):,} replicates>"
        )


def refuse_several_stocks(value: Any) -> None:
    """Refuse a mixed fishery, or its results, where those of one stock are needed."""
    if hint := getattr(type(value), "_for_one_stock", None):
        raise InputError(f"this takes one stock, and cannot take a mixed fishery. {hint}")


def _blank(dtype: Any) -> Any:
    return False if dtype == np.bool_ else np.nan
