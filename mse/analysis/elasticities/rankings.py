"""What the advice hangs on most: parameters, processes and reference points in order."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd

from mse.analysis.elasticities.by_age import vector_paths
from mse.analysis.elasticities.perturbations import can_shift, number_at, parameter_paths, shifted
from mse.analysis.elasticities.relative_state import (
    REFERENCES,
    f_at_status,
    fishing_levels,
    parse_references,
)
from mse.analysis.elasticities.status import status_elasticities
from mse.analysis.equilibria.references import reference_arrays
from mse.component import Bounds, Count, FieldError, argument, median
from mse.population import Stock

Quantity = Literal["ssb", "catch", "biomass", "f"]
NEGLIGIBLE = 1e-7  # an elasticity below this is rounding
LEVEL_ALONE = "its level has no effect here, but its shape may: see elasticity_by_age"
AT_THE_PEAK = "nothing moves catch over MSY at FMSY, where it peaks: rank at another F or status"


def rank_parameters(
    stock: Stock,
    *,
    f: float | str | None = None,
    status: float | None = None,
    quantity: Quantity = "ssb",
    reference: str = "msy",
    by: Literal["parameter", "process"] = "parameter",
    cv: Mapping[str, float] | None = None,
    parameters: Iterable[str] | None = None,
) -> pd.DataFrame:
    """The parameters in order of their effect on `quantity` over its value at `reference`.

    A stock with replicates is taken at the median of each parameter.

    Args:
        f: The F at which the stock is held: a number, or a name such as "1.5 * f0.1".
        status: Or its SSB over BMSY. With neither, it is fished at the reference's own F, or
            for crash and virgin at FMSY.
        by: For "process", the elasticity is the root of the sum of its parameters' squares.
        cv: Coefficients of variation by path. Those parameters alone are then ranked, by their
            share of the variance, (elasticity·cv)², with their errors taken as independent.

    Returns:
        The columns rank, quantity, reference, f, process, parameter, elasticity and note; with
        `cv`, also cv and variance_share. What has no derivative comes last, with no rank.
    """
    by = argument("by", by, Literal["parameter", "process"])
    reference = argument("reference", reference, str)
    table = _at_status(stock, f, status, quantity, [reference], cv, parameters)
    if cv is not None:
        variance = (table.elasticity * table.cv) ** 2
        table = table.assign(variance_share=variance / (variance.sum() or np.nan))
    table = _combined(table, "process") if by == "process" else table
    return _ranked(table, table.elasticity.abs() if cv is None else table.variance_share)


def rank_references(
    stock: Stock,
    *,
    f: float | str | None = None,
    status: float | None = None,
    quantity: Quantity = "ssb",
    references: Iterable[str] = REFERENCES,
    cv: Mapping[str, float] | None = None,
    parameters: Iterable[str] | None = None,
) -> pd.DataFrame:
    """The reference points, from the most robust: that against which `quantity` moves least.

    `elasticity` is the root of the sum of the parameters' squares. With `cv`, the order is by
    the column cv, that of the ratio itself. The arguments are those of `rank_parameters`.
    """
    references = [references] if isinstance(references, str) else list(references)
    table = _at_status(stock, f, status, quantity, references, cv, parameters)
    if cv is not None:
        table = table.assign(variance_share=(table.elasticity * table.cv) ** 2)
    table = _combined(table, "reference")
    if cv is not None:
        table.insert(len(table.columns) - 2, "cv", np.sqrt(table.pop("variance_share")))
    return _ranked(table, -(table.elasticity if cv is None else table.cv))


def robustness_models(
    stock: Stock,
    ranking: pd.DataFrame | None = None,
    *,
    top: int = 3,
    change: float | None = None,
) -> dict[str, dict[str, Any]]:
    """The `models` of an MSE: the base, and a low and a high value for each top parameter.

    Args:
        ranking: From `rank_parameters`. By default that of SSB at MSY, or else at a proxy.
        change: The share of its value by which a parameter moves. By default its cv if the
            ranking has one, and else 0.1. It is halved until the value is valid, and a
            parameter on a bound moves one way only.
    """
    stock = median(argument("stock", stock, Stock))
    if ranking is None:
        ranking = rank_parameters(stock, reference=usable_reference(stock))
    if not {"parameter", "elasticity"} <= set(getattr(ranking, "columns", ())):
        raise FieldError("ranking", "must be a table from rank_parameters, by parameter")
    change = argument("change", change, Annotated[float, Bounds(above=0)] | None)
    models: dict[str, dict[str, Any]] = {"base": {}}
    for row in ranking[ranking.elasticity.abs() > 0][: argument("top", top, Count)].itertuples():
        size = (change or getattr(row, "cv", 0.1)) * abs(number_at(stock, row.parameter))
        for side, shift in {"low": -size, "high": size}.items():
            if (value := _valid_value(stock, row.parameter, shift)) is not None:
                models[f"{row.parameter.replace('.', '_')}_{side}"] = {row.parameter: value}
    return models


def usable_reference(stock: Stock) -> str:
    """MSY, or for a stock without one, the first proxy at which it has not collapsed."""
    points = reference_arrays(median(stock), ["msy", "f0.1", "spr40", "spr70"])
    return next((name for name, point in points.items() if point["ssb"][0] > 0), "msy")


def _valid_value(stock: Stock, path: str, shift: float) -> Any:
    for part in shift / 2 ** np.arange(6):
        if part and can_shift(stock, path, part).all():
            values = [float(f"{value:.12g}") for value in np.ravel(shifted(stock, path, part))]
            return values if len(values) > 1 else values[0]
    return None


def _at_status(
    stock: Stock,
    f: float | str | None,
    status: float | None,
    quantity: str,
    references: list[str],
    cv: Mapping[str, float] | None,
    parameters: Iterable[str] | None,
) -> pd.DataFrame:
    stock = median(argument("stock", stock, Stock))
    quantity = argument("quantity", quantity, Quantity)
    cvs = None if cv is None else _by_path(stock, cv)
    paths = parameter_paths(stock, cvs if parameters is None else parameters)
    table = status_elasticities(stock, _level(stock, f, status, references), references, paths)
    table = table[table.quantity == quantity].drop(columns="sensitivity")
    table = table.assign(elasticity=table.elasticity.mask(table.elasticity.abs() < NEGLIGIBLE, 0))
    table = table.assign(note=_with_zeros_explained(table, vector_paths(stock)))
    return table if cvs is None else table.assign(cv=table.parameter.map(cvs).fillna(0))


def _with_zeros_explained(table: pd.DataFrame, vectors: list[str]) -> pd.Series:
    """The notes, with one on each zero that does not mean that the parameter is harmless."""
    zero = table.elasticity == 0
    still = (zero | table.elasticity.isna()).groupby(table.reference).transform("all")
    peak = zero & still & (table.quantity == "catch") & (table.reference == "msy")
    level = zero & table.parameter.isin(vectors)
    return table.note.mask(level, LEVEL_ALONE).mask(peak, AT_THE_PEAK)


def _by_path(stock: Stock, cv: Mapping[str, float]) -> dict[str, float]:
    given = argument("cv", cv, Mapping[str, Annotated[float, Bounds(at_least=0)]])
    if not given:
        raise FieldError("cv", 'is empty. Give at least one, such as {"growth.k": 0.1}.')
    # A parameter's own value takes the place of its process's.
    return {path: given[name] for name in sorted(given) for path in parameter_paths(stock, name)}


def _level(stock: Stock, f: float | str | None, status: float | None, references: list[str]) -> Any:
    if f is not None and status is not None:
        raise FieldError("status", "give f or status, and not both")
    if status is not None:
        return f_at_status(stock, status)[None]
    if f is None:
        first = str(parse_references(references)[0])
        f = usable_reference(stock) if first in ("crash", "virgin") else first
    return fishing_levels(stock, [argument("f", f, float | str)])


def _combined(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """A row for each process or reference, whose note names what is missing from its sum."""
    rows = []
    for name, group in table.groupby(key, sort=False):
        lacking = group[group.elasticity.isna()]
        row = {**group.iloc[0][["quantity", "reference", "f"]], key: name}
        row["elasticity"] = np.sqrt((group.elasticity**2).sum(min_count=1))
        if "variance_share" in group:
            row["variance_share"] = group.variance_share.sum(min_count=1)
        note = f"without {', '.join(lacking.parameter)}" if len(lacking) else ""
        rows.append(row | {"note": lacking.note.iloc[0] if len(lacking) == len(group) else note})
    return pd.DataFrame(rows)


def _ranked(table: pd.DataFrame, score: pd.Series) -> pd.DataFrame:
    rank = score.round(9).rank(ascending=False, method="min").astype("Int64")
    table = table.assign(rank=rank)[["rank", *table.columns.drop("note"), "note"]]
    return table.sort_values("rank", kind="stable", ignore_index=True)
