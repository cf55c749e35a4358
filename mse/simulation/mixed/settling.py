"""The efforts at which every fleet does as it would wish, given what the others do."""

from collections.abc import Callable

import numpy as np

from mse.arrays import Array

TOLERANCE = 1e-10
REMEMBERED = 3  # steps
MOST_STEPS = 5000


class Unsettled(ArithmeticError):
    """Holds the place of the fleet that is furthest from its wish."""


def settle(respond: Callable[[Array], Array], effort: Array, most: Array) -> Array:
    """Efforts by fleet and replicate that `respond` gives back, starting from these.

    More effort lowers catch rates less than in proportion, so repeating the response converges
    from any start. Anderson's mixing of the latest steps speeds that up, and is undone where it
    does worse. A solved replicate stands still, so that none depends on its neighbours.
    """
    steps: list[tuple[Array, Array]] = []
    before, gap_before, worst_before = effort, effort, np.full(effort.shape[1], np.inf)
    mixed = np.zeros(effort.shape[1], dtype=bool)
    for count in range(MOST_STEPS):
        wished = respond(effort)
        gap, scale = wished - effort, 1 / (np.maximum(wished, effort) + 1e-100)
        worst = abs(gap * scale).max(axis=0)
        solved = worst <= TOLERANCE
        if solved.all():
            return wished
        if count:
            steps = [(gap - gap_before, wished - before), *steps[: REMEMBERED - 1]]
        worse = mixed & (worst > worst_before)
        if worse.any():
            wished, gap = np.where(worse, before, wished), np.where(worse, gap_before, gap)
            worst = np.where(worse, worst_before, worst)
            steps = [(change * ~worse, move) for change, move in steps]
        new = np.minimum(np.maximum(_mixed(wished, gap, steps, scale), wished / 4), most)
        mixed = ~worse & bool(count)
        effort = np.where(solved, effort, new)
        before, gap_before, worst_before = wished, gap, worst
    raise Unsettled(np.nan_to_num(abs(gap * scale), nan=1).max(axis=1).argmax())


def _mixed(wished: Array, gap: Array, steps: list[tuple[Array, Array]], scale: Array) -> Array:
    """The blend of the latest responses whose gaps most nearly cancel, by Gram and Schmidt."""
    gap, basis = gap * scale, list[tuple[Array, Array, Array]]()
    for change, move in steps:
        change = change * scale
        whole = _dot(change, change)
        for other, its_move, inverse in basis:
            share = _dot(change, other) * inverse
            change, move = change - share * other, move - share * its_move
        size = _dot(change, change)
        inverse = (size > 1e-8 * whole + 1e-30) / (size + 1e-100)
        basis.append((change, move, inverse))
        wished = wished - _dot(gap, change) * inverse * move
    return wished


def _dot(one: Array, other: Array) -> Array:
    return np.einsum("kr,kr->r", one, other)
