"""The elasticity of a stock's status to each of its parameters (Kell et al.)."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mse.analysis.elasticities.derivatives import Derivatives, batched, differentiate
from mse.analysis.elasticities.knife_edges import LEFT_OUT, moves_a_knife_edge
from mse.analysis.elasticities.perturbations import parameter_paths
from mse.analysis.elasticities.relative_state import (
    QUANTITIES,
    REFERENCES,
    Reference,
    fishing_levels,
    parse_references,
    states,
)
from mse.analysis.equilibria.references import reference_arrays
from mse.arrays import Array, ratio
from mse.component import Component, argument, batch_size
from mse.errors import InputError
from mse.population import Stock

MOST_ROWS = 10_000_000  # a few gigabytes
AT_ZERO = "the parameter is 0, and so is its elasticity: read the sensitivity"


def elasticity(
    stock: Stock,
    f: Any = None,
    *,
    references: str | Iterable[str] = REFERENCES,
    parameters: Iterable[str] | None = None,
) -> pd.DataFrame:
    """How equilibrium SSB, catch, biomass and F, over their references, hang on each parameter.

    For such a ratio y and a parameter x, the elasticity is ∂ln y/∂ln x and the sensitivity
    ∂y/∂x, with F held fixed. A vector by age moves in proportion, and x is the factor on it.

    Args:
        f: Numbers, or names such as "msy". By default, 100 values from 0 to 75% of Fcrash.
        references: Reference points, or multiples of their F such as "1.5 * f0.1".
            For crash, SSB, catch and biomass are taken at 75% of Fcrash.
        parameters: Paths, or whole processes. By default all.

    Returns:
        The columns quantity, reference, f, process, parameter, elasticity, sensitivity and note,
        and replicate if the stock has any. Where no derivative exists it is NaN, and the note
        says why.
    """
    stock = argument("stock", stock, Stock)
    return status_elasticities(stock, fishing_levels(stock, f), references, parameters)


def status_elasticities(
    component: Component,
    f: Array,
    references: str | Iterable[str],
    parameters: Iterable[str] | None = None,
    *,
    to_stock: Callable[[Any], Stock] = lambda stock: stock,
) -> pd.DataFrame:
    """The table of `elasticity`, for `f` by value and replicate, and a stock made from anything."""
    points, parameters = parse_references(references), parameter_paths(component, parameters)
    rows = len(QUANTITIES) * len(points) * f.size * len(parameters)
    if rows > MOST_ROWS:
        raise InputError(
            f"the table would have {rows:,} rows, and the most is {MOST_ROWS:,}. "
            "Give fewer values of f, references, parameters or replicates."
        )

    def outputs(batch: Component) -> Array:
        return np.concatenate(states(to_stock(batch), f, points))

    found = differentiate(batched(outputs, component), component, parameters)
    (y, y_ref), (slope, slope_ref) = _pair(found.y, len(f)), _pair(found.slope, len(f))
    growth = ratio(slope, y, otherwise=np.nan) - ratio(slope_ref, y_ref, otherwise=np.nan)
    unfished = np.isin(QUANTITIES, ["catch", "f"])[:, None, None, None, None] & (f == 0)[:, None]
    sensitivity = ratio(slope - ratio(y, y_ref) * slope_ref, y_ref, otherwise=np.nan)
    note = _reasons(found, to_stock(component), len(f), points)
    columns = {
        "quantity": along(QUANTITIES, 4),
        "reference": along([str(point) for point in points], 3),
        "f": f[:, None],
        **parameter_columns(found.paths),
        "elasticity": growth * found.x + 0.0,
        "sensitivity": np.where(unfished, 0 * sensitivity, sensitivity) + 0.0,
        "note": with_caveats(note, growth, found, component),
    }
    return tidy(columns, batch_size(component))


def _pair(values: Array, levels: int) -> tuple[Array, Array]:
    """Those at each F and at each reference, by (quantity, reference, F, parameter, replicate)."""
    values = values.reshape(len(QUANTITIES), -1, *values.shape[1:])
    return values[:, None, :levels], values[:, levels:, None]


def _reasons(found: Derivatives, stock: Stock, levels: int, points: list[Reference]) -> Array:
    """Why there is no elasticity. A later reason takes the place of an earlier one."""
    (y, y_ref), (note, note_ref) = _pair(found.y, levels), _pair(found.note, levels)
    note = np.where(note == "", note_ref, note)
    note = np.where(np.isnan(y), "this replicate has no such F", note)
    note = np.where(y == 0, "the fishery catches nothing", note)
    note = np.where((y == 0) & (y[:1] == 0), "the stock collapses at this F", note)
    note = np.where(y_ref == 0, "it is 0 at the reference, so there is no ratio", note)
    if np.isnan(y_ref).any():
        solved = reference_arrays(stock, {point.name for point in points})
        why = [f"there is no {point.name}: " + solved[point.name]["note"] for point in points]
        note = np.where(np.isnan(y_ref), np.array(why)[:, None, None], note)
    return note


def with_caveats(note: Array, slope: Array, found: Derivatives, component: Component) -> Array:
    """The notes, with a warning on each figure that is right but could mislead."""
    if isinstance(component, Stock):
        edge = moves_a_knife_edge(component, found.paths)
        note = np.where(edge & (note == "") & (slope != 0), LEFT_OUT, note)
    return np.where((found.x == 0) & (note == "") & (abs(slope) > 1e-8), AT_ZERO, note)


def along(labels: Sequence[Any], axes_after: int) -> Array:
    """Labels laid along one axis, for `tidy`."""
    return np.array(labels, dtype=object).reshape(-1, *[1] * axes_after)


def parameter_columns(paths: Sequence[str], whole: str = "stock") -> dict[str, Array]:
    """`whole` stands as the process of a parameter that belongs to none."""
    processes = [path.partition(".")[0] if "." in path else whole for path in paths]
    return {"process": along(processes, 1), "parameter": along(paths, 1)}


def tidy(columns: dict[str, Array], replicates: int | None) -> pd.DataFrame:
    """A row for each cell of arrays that broadcast together, with the replicate last."""
    if replicates:
        columns = {"replicate": np.arange(replicates)} | columns
    arrays = np.broadcast_arrays(*columns.values())
    return pd.DataFrame({name: array.ravel() for name, array in zip(columns, arrays, strict=True)})
