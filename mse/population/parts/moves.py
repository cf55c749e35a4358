"""A season's movement, checked and laid out for calculation."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import FieldError, under
from mse.errors import InputError
from mse.processes import Fish, Movement


@attrs.frozen(eq=False)
class Moves:
    """`shares` are by age, from, to, group and replicate.

    Where fish that leave spread evenly, `even` has the shares that stay and that go to each other
    area. The work then grows with the areas, and not with their square.
    """

    shares: Array
    even: tuple[Array, Array] | None

    @classmethod
    def of(cls, movement: Movement, fish: Sequence[Fish], settled: Sequence[Any]) -> "Moves | None":
        """From each group's fish, and whether they have settled. None if nothing moves."""
        stay = np.eye(len(fish[0].areas))[:, :, None, None]
        by_group = [
            np.where(there, checked_shares(movement, each), stay)
            for each, there in zip(fish, settled, strict=True)
        ]
        if all((each == stay).all() for each in by_group):
            return None
        shares = np.moveaxis(np.stack(np.broadcast_arrays(*by_group), axis=3), 2, 0)
        areas = np.arange(len(stay))
        staying, spread = shares[:, areas, areas], shares[:, areas, areas - 1]
        even = ((shares == spread[:, :, None]) | (stay == 1)).all()
        return cls(shares, (staying, spread) if even else None)

    def apply(self, numbers: Array, age: int | None = None) -> Array:
        """Numbers by (..., age, area, group, replicate), or those of one `age` without its axis."""
        row = slice(None) if age is None else min(age, len(self.shares) - 1)
        if self.even:
            staying, spread = self.even
            leaving = numbers * spread[row]
            arriving = np.subtract(leaving.sum(axis=-3, keepdims=True), leaving, out=leaving)
            return np.add(arriving, numbers * staying[row], out=arriving)
        shares = self.shares[row]
        moved = numbers[..., :1, :, :] * shares[..., 0, :, :, :]
        for home in range(1, shares.shape[-4]):
            moved += numbers[..., home : home + 1, :, :] * shares[..., home, :, :, :]
        return moved


def checked_shares(movement: Movement, fish: Fish) -> Array:
    """What the process gave, by from, to, age and replicate, if it makes sense."""
    name, count = type(movement).__name__, len(fish.areas)
    try:
        rows = movement.shares(fish)
    except InputError as error:
        raise under("movement", error) from None
    try:
        entries = [np.atleast_2d(np.asarray(entry, dtype=float)) for row in rows for entry in row]
        shares = np.array(np.broadcast_arrays(*entries))
        shares = shares.reshape(len(rows), count, *shares.shape[1:])
        fits = len(rows) == count and shares.ndim == 4 and shares.shape[2] in (1, len(fish.age))
    except (TypeError, ValueError):
        fits = False
    if not fits:
        raise FieldError(
            "movement",
            f"{name}.shares must return {count} rows of {count} entries, one for each area. "
            "An entry is a number, or an array by age and replicate.",
        )
    sums = shares.sum(axis=1)
    wrong = ~((abs(sums - 1) <= 1e-6) & (shares.min(axis=1) >= 0))
    if wrong.any():
        home, age, column = np.argwhere(wrong)[0]
        listed = ", ".join(f"{share:.6g}" for share in shares[home, :, age, column])
        raise FieldError(
            "movement",
            f"{name} gives {listed} for the fish of '{fish.areas[home]}' at age "
            f"{fish.age_class[age, 0]:g}, where shares of 0 or more must add up to 1",
        )
    return shares / sums[:, None]
