"""The real assessment from which a manager starts."""

from collections.abc import Mapping
from typing import Any

import attrs

from mse.component import Component, Whole
from mse.component.fixed_arrays import TableWithGaps


@attrs.frozen(kw_only=True, repr=False)
class LastAssessment(Component):
    """A fit's inputs and point estimates, which owe nothing to any replicate's truth.

    Tables have a row for each year from `first_year`, and a column for each age from `min_age`.

    Attributes:
        settings: Those of the fit, as the arguments of `StateSpace`.
    """

    first_year: int
    min_age: Whole
    numbers: TableWithGaps
    f: TableWithGaps
    m: TableWithGaps
    maturity: TableWithGaps
    stock_weight: TableWithGaps
    catch_weight: TableWithGaps
    f_before_spawning: TableWithGaps
    m_before_spawning: TableWithGaps
    settings: Mapping[str, Any] = attrs.Factory(dict)

    def __repr__(self) -> str:
        return f"<LastAssessment of {self.first_year} to {self.first_year + len(self.m) - 1}>"
