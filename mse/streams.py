"""Random numbers that depend only on the seed, the source, the year and the draw."""

import functools
import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np

from mse.arrays import Array

STREAM = 1000
"""Draws that share a generator. Changing it changes every result."""


def blocks(replicates: int, width: int = STREAM) -> list[range]:
    """The replicates of each block."""
    return [range(start, min(start + width, replicates)) for start in range(0, replicates, width)]


class Streams:
    """The luck of a batch. `draws` holds each column's draw number, and may repeat.

    Asking twice for the same source and year gives the same numbers, in any order of asking.
    """

    def __init__(self, seed: int, draws: Array, *, prefix: str = "") -> None:
        self.seed, self.draws, self._prefix = seed, draws, prefix
        self._streams, which = np.unique(draws // STREAM, return_inverse=True)
        places = which * STREAM + draws % STREAM
        in_order = np.array_equal(places, np.arange(len(places)))
        self._places = slice(len(places)) if in_order else places

    def __len__(self) -> int:
        return len(self.draws)

    def of(self, name: str) -> "Streams":
        """The streams of one part of the model, apart from those of every other."""
        return Streams(self.seed, self.draws, prefix=f"{self._prefix}{name}/")

    def normal(self, source: str = "", year: int = 0, *, rows: int | None = None) -> Array:
        """Standard normal numbers by replicate, or by row and replicate."""
        return self._draw(np.random.Generator.standard_normal, source, year, rows)

    def uniform(self, source: str = "", year: int = 0, *, rows: int | None = None) -> Array:
        """Numbers strictly between 0 and 1, by replicate or by row and replicate."""
        return np.maximum(self._draw(np.random.Generator.random, source, year, rows), 2.0**-54)

    def _draw(
        self, method: Callable[..., Array], source: str, year: int, rows: int | None
    ) -> Array:
        shape = (STREAM,) if rows is None else (rows, STREAM)
        key = _key(self.seed, f"{self._prefix}{source}/{method.__name__}")
        parts = [method(self._generator(key, year, stream), shape) for stream in self._streams]
        return (parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1))[..., self._places]

    def _generator(self, key: Array, year: int, stream: int) -> np.random.Generator:
        """Philox is a function of its key and counter, and resetting one beats making one."""
        generator, state = self._philox
        state["state"] = {"key": key, "counter": (0, 0, int(year) % 2**64, stream)}
        generator.bit_generator.state = state
        return generator

    @functools.cached_property
    def _philox(self) -> tuple[np.random.Generator, dict[str, Any]]:
        bits = np.random.Philox(0)
        return np.random.Generator(bits), dict(bits.state)


@functools.lru_cache(maxsize=256)
def _key(seed: int, source: str) -> Array:
    digest = hashlib.sha256(f"{seed}/{source}".encode()).digest()
    return np.random.SeedSequence(int.from_bytes(digest)).generate_state(2, np.uint64)


def autocorrelate(previous: Array | None, shock: Array, rho: float | Array) -> Array:
    """The next step of a stationary AR(1) series with variance 1."""
    return shock if previous is None else rho * previous + np.sqrt(1 - rho**2) * shock


def lognormal(normal: Array, cv: float | Array) -> Array:
    """Errors with mean 1 and this coefficient of variation, from standard normal numbers."""
    variance = np.log1p(cv**2)
    return np.exp(np.sqrt(variance) * normal - variance / 2)
