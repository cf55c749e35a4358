"""Values that go with the draws of an assessed history."""

from collections.abc import Mapping
from typing import Any

import attrs

from mse.component.fixed_arrays import Draws, by_draw
from mse.operating_model.uncertainty import Distribution
from mse.streams import Streams


@attrs.frozen(kw_only=True, repr=False)
class ByDraw(Distribution):
    """Replicate i takes draw i of `values`, which are by draw, or by age and draw.

    After the last they start over, as an assessed history's do. So all such values are joint.
    """

    values: Draws

    def __repr__(self) -> str:
        return f"<ByDraw of {self.values.shape[-1]:,} draws>"

    def draw(self, path: str, streams: Streams) -> Mapping[str, Any]:
        return {path: by_draw(self.values, streams.draws)}
