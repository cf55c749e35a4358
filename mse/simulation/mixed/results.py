"""What the run of a mixed fishery gives."""

import functools
import json
import math
import os
from collections.abc import Iterator, Mapping
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar, Self

import attrs
import numpy as np
import pandas as pd

from mse.component import Component, build, registry
from mse.errors import InputError, nearest
from mse.memory import require_memory
from mse.performance.verdicts import VERDICTS
from mse.simulation import results_file
from mse.simulation.results import Results

if TYPE_CHECKING:
    import xarray as xr

GROUPS = ("fleets", "quotas", "fleet_means")
_KEYS = ["model", "procedure", "period", "fleet", "stock", "statistic"]


def stock_group(place: int) -> str:
    return f"stock_{place}"


class _NoSuchStock(InputError, KeyError):
    __str__ = InputError.__str__  # a KeyError would quote its message


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class MixedResults(Mapping[str, Results]):
    """Each stock's `Results` by name, as in `results["sole"]`, and what the fleets did.

    Attributes:
        record: What was run: the `fishery` without its `stocks` as plain data, its `classes`, the
            `version`, the `periods` that all stocks have, and the models' `weights`.
    """

    _for_one_stock: ClassVar[str] = "Give it one stock's results, as in results[name]."

    _stocks: dict[str, Results]
    _datasets: dict[str, "xr.Dataset"]
    record: dict[str, Any]
    _fishery: Any = None

    def __getitem__(self, name: str) -> Results:
        if name not in self._stocks:
            raise _NoSuchStock(f"there is no stock '{name}'. {nearest(name, self._stocks)}")
        return self._stocks[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._stocks)

    def __len__(self) -> int:
        return len(self._stocks)

    @functools.cached_property
    def fleets(self) -> "xr.Dataset":
        """By model, procedure, year, fleet and replicate.

        `effort` is 1 in the history's last year. `limiting_stock` names the stock whose quota set
        the effort, and is "" where none did. `capped` is where a ceiling or a limit on the
        change in effort kept the fleet from the effort that it sought.
        """
        stored = self._series("fleets")
        remedy = 'Use by_fleet(), or read the group "fleets" of the file in parts.'
        require_memory(3 * stored["limiting"].nbytes, "Naming the limiting stocks", remedy)
        names = np.array([*sorted(self), ""], dtype=object)
        limiting = stored["limiting"].dims, names[stored["limiting"].values.astype(int)]
        return stored.assign(limiting_stock=limiting)[["effort", "limiting_stock", "capped"]]

    @property
    def quotas(self) -> "xr.DataArray":
        """Each fleet's tonnes of each stock, after any banking, and NaN where it has no quota.

        Advice on F or effort is given as the catch that it allowed at the year's catch rates.
        """
        return self._series("quotas")["quota"]

    def _series(self, group: str) -> "xr.Dataset":
        next(iter(self.values()))._require_series()
        return self._datasets[group]

    @functools.cached_property
    def fishery(self) -> Any:
        """The `MixedFishery` that was run. For saved results, import its classes first."""
        if self._fishery:
            return self._fishery
        registry.require_imported(self.record["classes"], Component)
        stocks = {name: each.scenario for name, each in self.items()}
        return build(Component, self.record["fishery"] | {"stocks": stocks})

    def by_fleet(self) -> pd.DataFrame:
        """A row for each model, procedure, period, fleet, stock and statistic, with its `se`.

        `effort` is the mean. `capped` and `limiting` are shares of years. `quota_taken` is the sum
        of the catches over that of the quotas. A blank `stock` or `fleet` stands for them all.
        """
        means, tables = self._datasets["fleet_means"], []
        for name in ("effort", "capped", "limiting", "quota_taken", "total_taken"):
            table = means[[name, f"{name}_se"]].to_dataframe(means[name].dims).dropna(subset=name)
            table = table.set_axis(["value", "se"], axis=1).reset_index()
            blank = {key: "" for key in ("fleet", "stock") if key not in table}
            tables.append(table.assign(**blank, statistic=name.replace("total", "quota")))
        return pd.concat(tables, ignore_index=True)[[*_KEYS, "value", "se"]]

    def performance(self) -> pd.DataFrame:
        """Every stock's `performance`, with a column for the `stock`."""
        return _stacked({name: each.performance() for name, each in self.items()})

    def verdicts(self, *, robustness: bool = False) -> pd.DataFrame:
        """Every stock's `verdicts` on its own objectives, with a column for the `stock`."""
        return _stacked({name: each.verdicts(robustness=robustness) for name, each in self.items()})

    def ranking(self) -> pd.DataFrame:
        """The procedures, the best first: by their worst verdict, then by the landings of all.

        `failed_by` and `too_close_for` name the stocks with those verdicts. `landings` are tonnes
        a year, as a weighted mean over models. Without limits, `verdict` is blank.
        """
        grades = {
            name: each.ranking().set_index("procedure")["verdict"] for name, each in self.items()
        }
        weights, rows = self.record["weights"], list[tuple[Any, ...]]()
        for procedure in self._datasets["fleet_means"]["procedure"].values:
            own = {name: each[procedure] for name, each in grades.items() if each[procedure]}
            worst = max(own.values(), key=VERDICTS.index, default="")
            whose = ("; ".join(n for n in own if own[n] == grade) for grade in VERDICTS[:0:-1])
            each = (x._reader.mean(weights, procedure, ("all", "landings")) for x in self.values())
            rows.append((procedure, worst, *whose, math.fsum(mean.value for mean in each)))
        rows.sort(key=lambda row: (VERDICTS.index(row[1]) if row[1] else 0, -row[-1]))
        return pd.DataFrame(
            rows, columns=["procedure", "verdict", "failed_by", "too_close_for", "landings"]
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one netCDF file, whole or not at all."""
        with results_file.writing(path) as writer:
            for place, each in enumerate(self.values()):
                writer.part(stock_group(place)).put_results(attrs.asdict(each, recurse=False))
            for group, dataset in self._datasets.items():
                writer.put(group, dataset)
            writer.finish_fishery(self.record)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a file that `save` wrote. It needs none of the user's classes."""
        return cls(**results_file.opened(path, _fields))

    def close(self) -> None:
        """Let go of a large file, so that Windows can replace it. `with results:` does so too."""
        for stock in self.values():
            stock.close()
        for dataset in self._datasets.values():
            dataset.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def _repr_html_(self) -> str:
        table = self.ranking().to_html(index=False, border=0, max_rows=60, classes="tex2jax_ignore")
        return f"<p class='tex2jax_ignore'>{escape(repr(self)[1:-1])}</p>{table}"

    def __repr__(self) -> str:
        sizes = repr(next(iter(self.values()))).partition(": ")[2]
        return f"<MixedResults of {', '.join(self)}: {sizes}"


def load_results(path: str | os.PathLike[str]) -> Results | MixedResults:
    """Whichever the file holds."""
    mixed = results_file.opened(path, lambda header, _: "fishery" in header(""))
    return MixedResults.load(path) if mixed else Results.load(path)


def _fields(header: results_file.Header, load: results_file.Load) -> dict[str, Any]:
    if "fishery" not in header(""):
        raise InputError("holds one stock. Read it with mse.Results.load.")
    record = json.loads(header("")["fishery"])
    stocks = {
        name: Results(**results_file.stock_fields(header, load, stock_group(place)))
        for place, name in enumerate(record["stocks"])
    }
    return {"stocks": stocks, "datasets": {name: load(name) for name in GROUPS}, "record": record}


def _stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    filled = {name: each for name, each in tables.items() if len(each)} or tables
    return pd.concat(filled, names=["stock"]).reset_index(0).reset_index(drop=True)
