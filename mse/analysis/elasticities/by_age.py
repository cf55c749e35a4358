"""The elasticity of a stock's status to each single value in its vectors by age."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.analysis.elasticities.perturbations import parameter_paths
from mse.analysis.elasticities.relative_state import REFERENCES, fishing_levels
from mse.analysis.elasticities.status import status_elasticities
from mse.component import Component, FieldError, Kind, Parameter, argument, field_at, value_at
from mse.population import Stock


def elasticity_by_age(
    stock: Stock,
    f: Any = None,
    *,
    references: str | Iterable[str] = REFERENCES,
    parameters: Iterable[str] | None = None,
) -> pd.DataFrame:
    """The table of `elasticity` for vectors by age, moved one age at a time. It adds `age`.

    This shows what a vector's shape does. Its elasticities add up to that of the whole vector.
    """
    stock = argument("stock", stock, Stock)
    paths, ages = vector_paths(stock, parameters), stock.ages().start[:, 0]
    if not paths:
        raise FieldError("parameters", "none is a vector by age, as a stock from a table has")
    ages = ages.astype(int) if stock.classes is None else ages
    factors = {str(n): _Factor(value=1.0) for n in range(len(paths) * len(ages))}
    scaled = _Scaled(stock=stock, paths=tuple(paths), factors=factors)
    table = status_elasticities(
        scaled, fishing_levels(stock, f), references, "factors", to_stock=_Scaled.product
    )
    vector, row = np.divmod(table.parameter.factorize()[0], len(ages))
    table["process"] = np.array([path.partition(".")[0] for path in paths])[vector]
    table["parameter"] = np.array(paths)[vector]
    table.insert(list(table).index("elasticity"), "age", ages[row])
    return table


def vector_paths(stock: Stock, parameters: Iterable[str] | None = None) -> list[str]:
    paths = parameter_paths(stock, parameters)
    return [path for path in paths if field_at(stock, path).kind is Kind.BY_AGE]


@attrs.frozen(kw_only=True)
class _Factor(Component):
    value: Parameter


@attrs.frozen(kw_only=True)
class _Scaled(Component):
    """A stock, and a factor for each age of the first vector in `paths`, then of the second..."""

    stock: Stock
    paths: tuple[str, ...]
    factors: Mapping[str, _Factor]

    def product(self) -> Stock:
        values = np.array(np.broadcast_arrays(*(each.value for each in self.factors.values())))
        by_vector = values.reshape(len(self.paths), len(values) // len(self.paths), -1)
        return self.stock.replace(
            {
                path: value_at(self.stock, path) * factors
                for path, factors in zip(self.paths, by_vector, strict=True)
                if (factors != 1).any()
            }
        )

    def validate(self) -> None:
        self.product()  # so that a value on a bound, such as a maturity of 1, moves one way
