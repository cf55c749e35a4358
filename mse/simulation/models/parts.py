"""The fleets, areas and groups of a scenario, whose models may differ in them."""

import warnings
from collections.abc import Collection, Mapping

import numpy as np

from mse.arrays import Array
from mse.component import FieldError
from mse.errors import Notice, nearest
from mse.performance.on_request import series_of
from mse.performance.part_series import OF_PARTS, Labels, kind_of
from mse.performance.statistics import Statistic
from mse.population.dynamics.year import Year
from mse.population.parts.structure import Structure
from mse.simulation.models.truth import OperatingModel

NUMBERS = "numbers_by_part"


class Parts:
    """`labels` are those of all the models together. A model's series are NaN for what it lacks."""

    def __init__(self, models: Mapping[str, OperatingModel]) -> None:
        self._own = {name: Structure(each.stock).layout.labels() for name, each in models.items()}
        every = {
            kind: tuple({part: None for own in self._own.values() for part in own.get(kind, ())})
            for kind in OF_PARTS
        }
        self.labels = {kind: parts for kind, parts in every.items() if parts}
        self._cells = [kind for kind in self.labels if kind != "fleet"]

    def dimensions(self, variable: str) -> list[str]:
        """Those of a series that come between its year and its replicate."""
        if variable == NUMBERS:
            return ["age", *self._cells]
        return [kind] if (kind := kind_of(variable)) else ["age"] * (variable == "numbers")

    def series(self, years: list[Year]) -> dict[str, Array]:
        """Each series of the parts, by year, part and replicate."""
        found = {}
        for row, year in enumerate(years if self.labels else ()):
            own = year.schedule.layout.labels()
            for name, values in year.parts.items():
                kind = kind_of(name)
                if name not in found:
                    shape = (len(years), len(self.labels[kind]), len(year.catch))
                    found[name] = np.full(shape, False if values.dtype == bool else np.nan)
                found[name][row, self._places(kind, own)] = values
        return found

    def spread(self, model: str, variables: Mapping[str, Array]) -> dict[str, Array]:
        """A model's variables, with those by (..., part, replicate) under all the `labels`."""
        found = dict(variables)
        for name, values in variables.items():
            if kind := kind_of(name):
                shape = (*values.shape[:-2], len(self.labels[kind]), values.shape[-1])
                found[name] = np.full(shape, np.nan)
                found[name][..., self._places(kind, self._own[model]), :] = values
        return found

    def numbers(self, years: list[Year]) -> dict[str, Array]:
        """By year, age and replicate; and by area and group too, if there are any."""
        total = np.array([year.schedule.layout.by_age(year.numbers) for year in years])
        if not self._cells:
            return {"numbers": total}
        sizes = [len(self.labels[kind]) for kind in self._cells]
        apart = np.full((*total.shape[:2], *sizes, total.shape[2]), np.nan)
        for values, year in zip(apart, years, strict=True):
            own = year.schedule.layout.labels()
            places = [self._places(kind, own) for kind in self._cells]
            if all(places):
                shape = (len(values), *map(len, places), -1)
                values[:, *np.ix_(*places)] = year.numbers.reshape(shape)
        return {"numbers": total, NUMBERS: apart}

    def _places(self, kind: str, own: Labels) -> list[int]:
        return [self.labels[kind].index(part) for part in own.get(kind, ())]

    def require(self, path: str, statistic: Statistic | None, judged: Collection[str] = ()) -> None:
        """Refuse the statistic of a part that no model has, or that a `judged` one lacks."""
        series = series_of(statistic)
        if not (series and series.part):
            return
        whole, kind, part = series.part
        if part not in self.labels.get(kind, ()):
            raise FieldError(path, f"there is no {kind} '{part}'. {self._hint(whole, kind, part)}")
        lacking = [name for name, own in self._own.items() if part not in own.get(kind, ())]
        for model in (name for name in lacking if name in judged):
            raise FieldError(
                path,
                f"the model '{model}' has no {kind} '{part}', so no procedure could be judged "
                "there. Name the model in robustness, or judge by a total.",
            )
        if lacking and not judged:
            message = f"models.{lacking[0]}: it has no {kind} '{part}', whose statistics are NaN"
            warnings.warn(f"{message} there and fail any limit.", Notice, stacklevel=2)

    def _hint(self, whole: str, kind: str, part: str) -> str:
        for other, parts in self.labels.items():
            if part in parts and whole in OF_PARTS[other]:
                return f"For the {other}, write '{whole}_by_{other}.{part}'."
        if kind in self.labels:
            return nearest(part, self.labels[kind])
        return f"The stock has no {kind}s."
