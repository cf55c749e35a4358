"""A stock's equilibrium at given values of F and at its references: what an elasticity compares."""

from collections.abc import Iterable
from typing import Annotated, Any, Self

import attrs
import numpy as np

from mse.analysis.equilibria.reference_search import GREATEST_F, search_in
from mse.analysis.equilibria.references import multiple_of_reference, reference_arrays, reference_f
from mse.analysis.equilibria.steady_state import SteadyState, in_blocks
from mse.arrays import Array
from mse.component import Bounds, FieldError, argument, batch_size, median
from mse.population import Stock
from mse.roots import find_root

QUANTITIES = ("ssb", "catch", "biomass", "f")
REFERENCES = ("msy", "f0.1", "crash")
SHORT_OF_CRASH = 0.75  # at Fcrash there is no stock, so sizes are taken at this share of it
LEAST_F = 1e-30  # in place of zero, where the elasticities of catch and F are limits


@attrs.frozen
class Reference:
    """A reference point, or the equilibrium at a multiple of its F."""

    factor: float
    name: str

    @classmethod
    def parse(cls, text: str) -> Self:
        return cls(*multiple_of_reference(text))

    def __str__(self) -> str:
        return self.name if self.factor == 1 else f"{self.factor:.10g} * {self.name}"

    @property
    def size_factor(self) -> float:
        """The multiple of F at which SSB, catch and biomass are taken."""
        return SHORT_OF_CRASH if (self.factor, self.name) == (1, "crash") else self.factor


def parse_references(references: str | Iterable[str]) -> list[Reference]:
    texts = references if np.iterable(references) and not isinstance(references, str) else None
    found = [Reference.parse(text) for text in ([str(references)] if texts is None else texts)]
    if not found:
        raise FieldError("references", f"name at least one, such as {', '.join(REFERENCES)}")
    return list(dict.fromkeys(found))


def states(stock: Stock, f: Array, references: list[Reference]) -> Array:
    """By quantity, then each F followed by each reference, then column.

    `f` is by value and replicate. The stock may hold several variants of each replicate.
    """
    f = np.tile(f, (batch_size(stock) or 1) // f.shape[1])
    blocks, start = [], 0
    for state in in_blocks(stock):
        blocks.append(_block(state, f[:, start : start + len(state.zero)], references))
        start += len(state.zero)
    return np.concatenate(blocks, axis=-1)


def _block(state: SteadyState, f: Array, references: list[Reference]) -> Array:
    search = search_in(state)
    solved = {name: reference_f(search, name) for name in {point.name for point in references}}
    sizes_at = [point.size_factor * solved[point.name] for point in references]

    def quantities(rows: Array) -> Array:
        found = state.at(rows)
        return np.stack([found[quantity] for quantity in QUANTITIES])

    found = state.rows(quantities, np.vstack([np.maximum(f, LEAST_F), *sizes_at]))
    found[QUANTITIES.index("f"), len(f) :] = [p.factor * solved[p.name] for p in references]
    return found


def fishing_levels(stock: Stock, f: Any) -> Array:
    """By value and replicate, from numbers and names such as "1.5 * f0.1". None is a range."""
    zero = np.zeros(batch_size(stock) or 1)
    if f is None:
        return np.linspace(0, greatest_f(stock), 100)[:, None] + zero
    values = list(f) if np.ndim(np.asarray(f, dtype=object)) else [np.asarray(f).item()]
    if not values:
        raise FieldError("f", "is empty. Give at least one value.")
    number = Annotated[float, Bounds(at_least=0)]
    levels = [
        _named_f(stock, v) if isinstance(v, str) else argument("f", v, number) for v in values
    ]
    return np.array([level + zero for level in levels])


def _named_f(stock: Stock, text: str) -> Array:
    point = Reference.parse(text)
    found = reference_arrays(stock, [point.name])[point.name]
    if np.isnan(found["f"]).all():
        raise FieldError("f", f"there is no {point.name}: {found['note'][0]}. Give a number.")
    return point.factor * found["f"]


def greatest_f(stock: Stock, share: float = SHORT_OF_CRASH) -> float:
    """This share of Fcrash. Without one, three times FMSY or F0.1, or else 1."""
    points = reference_arrays(median(stock), ["crash", "msy", "f0.1"])
    ends = np.array([share, 3, 3]) * [point["f"][0] for point in points.values()]
    return float(next((end for end in ends if end > 0), 1.0))


def f_at_status(stock: Stock, status: float) -> Array:
    """The F that holds SSB at `status` times BMSY, for each replicate."""
    status = argument("status", status, Annotated[float, Bounds(above=0)])
    f = np.concatenate([_f_at_status(state, status) for state in in_blocks(stock)])
    if np.isnan(f).all():
        raise FieldError("status", f"no F holds SSB at {status:g} times BMSY. Give another, or f.")
    return f


def _f_at_status(state: SteadyState, status: float) -> Array:
    target = status * state.at(search_in(state).msy())["ssb"]

    def surplus(f: Array) -> Array:
        return state.at(f)["ssb"] - target

    low, high = state.zero, state.zero + GREATEST_F
    f = find_root(surplus, low, high, (surplus(low) >= 0) & (surplus(high) < 0))
    return np.where(abs(surplus(f)) <= 1e-6 * target, f, np.nan)  # not at the edge of a collapse
