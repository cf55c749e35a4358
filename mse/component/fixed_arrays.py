"""Tables of numbers as the fields of components. They are structure: no draws, no elasticity."""

from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from mse.arrays import Array
from mse.component import ByYear, argument, labels

if TYPE_CHECKING:
    Table: TypeAlias = Array
else:

    class Table:
        """Rows of finite numbers, held as a read-only array. A flat list is one column.

        Labelled rows are years, and labelled columns are ages.
        """

        @staticmethod
        def _convert(value: Any) -> Array:
            ages = labels.ages_of(value)
            if labels.is_labelled(value):
                value, _ = labels.by_label(value, "year", gaps=True)
                if value.ndim == 2 and value.shape[1] > 1:
                    by_age, ages = labels.by_label(value.T, "age")
                    value = by_age.T
                value = value.to_numpy()
            return labels.with_ages(argument("", value, Annotated[ByYear, "a table"]), ages)
