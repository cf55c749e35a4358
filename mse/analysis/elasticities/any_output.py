"""The elasticity of whatever a user's function gives."""

from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any

import numpy as np
import pandas as pd

from mse.analysis.elasticities.derivatives import Model, batched, differentiate, one_by_one
from mse.analysis.elasticities.perturbations import STEP, Perturbations, side_by_side
from mse.analysis.elasticities.status import along, parameter_columns, tidy, with_caveats
from mse.arrays import Array, ratio
from mse.component import Bounds, Component, FieldError, argument, batch_size, median


def elasticity_of(
    function: Callable[[Any], Any],
    component: Component,
    *,
    parameters: Iterable[str] | None = None,
    step: float = STEP,
) -> pd.DataFrame:
    """∂ln y/∂ln x and ∂y/∂x of y = `function(component)`, for each parameter x.

    The function may give a number, an array, a Series, a DataFrame or a dict of these.
    If it handles replicates, all perturbations go through it as one batch; if not, one by one.

    Args:
        parameters: Paths, or whole processes. By default all.
        step: A share of each value. Raise it for a function that is solved to few figures.

    Returns:
        The columns process, parameter, value (of y), elasticity, sensitivity and note. With
        several outputs, the column `output` and the levels of their index come first.
    """
    if not callable(function):
        raise FieldError(
            "function", "must be a function, as in elasticity_of(lambda s: ..., stock)"
        )
    if not isinstance(component, Component):
        raise FieldError("component", f"must be a Component, not {type(component).__name__}")
    step = argument("step", step, Annotated[float, Bounds(above=0, at_most=0.1)])
    labels = _labels(function(median(component)))
    model = _model(function, component, len(labels))
    found = differentiate(model, component, parameters, step=step)
    growth = ratio(found.slope, found.y, otherwise=np.nan)
    note = np.where((found.y == 0) & (found.note == ""), "the output is 0", found.note)
    note = np.where(np.isnan(found.y), "the output does not exist", note)
    columns = {
        **parameter_columns(found.paths, component._role or type(component).__name__.lower()),
        "value": found.y,
        "elasticity": growth * found.x + 0.0,
        "sensitivity": found.slope + 0.0,
        "note": with_caveats(note, growth, found, component),
    }
    names = {name: f"output_{name}" if name in columns else name for name in labels}
    labelled = {names[name]: along(list(labels[name]), 2) for name in labels}
    return tidy(labelled | columns, batch_size(component)).infer_objects()


def _model(function: Callable[[Any], Any], component: Component, count: int) -> Model:
    def outputs(batch: Component) -> Array:
        columns = batch_size(batch) or 1
        found = _numbers(function(batch), columns)
        if len(found) != count:
            raise FieldError("function", "must give the same outputs for every replicate and value")
        return found

    together = _handles_replicates(outputs, component)
    return (batched if together else one_by_one)(outputs, component)


def _handles_replicates(outputs: Callable[[Any], Array], component: Component) -> bool:
    """Whether a trial batch gives what its columns give alone. A mean or `.iloc[0]` would not."""
    moves = Perturbations.of(component, points=1).variants()
    trial = [{}, *({p: v for move in moves[arm::2] for p, v in move.items()} for arm in (1, 2))]
    try:
        together = outputs(side_by_side(component, trial))
        alone = one_by_one(outputs, component)(trial).reshape(together.shape)
    except Exception:  # a true fault comes again, one by one
        return False
    return np.allclose(together, alone, rtol=1e-9, atol=0, equal_nan=True)


def _plain(result: Any) -> Any:
    """Labelled results as pandas objects, without their text."""
    if hasattr(result, "data_vars"):
        return dict(result.data_vars)
    if hasattr(result, "dims"):
        return result.to_series() if result.dims else result.item()
    if isinstance(result, pd.DataFrame):
        return dict(result.select_dtypes("number").items())
    if isinstance(result, pd.Series):
        return result[[not isinstance(value, str) for value in result]]
    return dict(enumerate(result)) if isinstance(result, list | tuple) else result


def _numbers(result: Any, columns: int) -> Array:
    """By output and column."""
    result = _plain(result)
    if isinstance(result, Mapping) and result:
        return np.concatenate([_numbers(part, columns) for part in result.values()])
    if isinstance(result, pd.Series) and "replicate" in result.index.names:
        order = np.argsort(result.index.get_level_values("replicate"), kind="stable")
        result = result.to_numpy()[order].reshape(columns, -1).T
    try:
        values = np.asarray(() if result is None else result, dtype=float)
    except (TypeError, ValueError):
        values = np.array([])
    if not values.size:
        raise FieldError("function", f"must return numbers, not {type(result).__name__}")
    if columns > 1 and values.shape[-1:] != (columns,):
        values = values[..., None] + np.zeros(columns)  # the same for every replicate
    return values.reshape(-1, columns)


def _labels(result: Any) -> pd.DataFrame:
    """A row for each output."""
    result = _plain(result)
    if isinstance(result, Mapping) and result:
        parts = {
            key: _labels(part).rename(columns={"output": "item"}) for key, part in result.items()
        }
        labels = pd.concat([part.assign(output=str(key)) for key, part in parts.items()])
        return labels[["output", *labels.columns.drop("output")]]
    if isinstance(result, pd.Series):
        labels = result.index.to_frame(index=False).drop(columns="replicate", errors="ignore")
        return labels.rename(columns={0: "output"}).rename(columns=str)
    count = len(_numbers(result, 1))
    return pd.DataFrame({"output": range(count)} if count > 1 else {}, index=range(count))
