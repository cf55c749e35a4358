"""A stock fished for many years at each of several targets of F, all with the same luck."""

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.component import FieldError, take
from mse.operating_model.reference_points import tonnes
from mse.operating_model.timeline import Timeline
from mse.population.dynamics.population import Population
from mse.simulation.plan import Plan
from mse.streams import STREAM, Streams, autocorrelate

COLUMNS = 4000  # targets × replicates worked at once
MOST_TARGETS = 8
POOL = 20_000_000  # the values of one series that a task keeps for its medians, if it can choose


@attrs.frozen(kw_only=True)
class LongRun:
    """Runs of `years` after the history, of which the `last_years` are pooled.

    The F applied is the target times e^u, with u(y) = f_phi·u(y−1) + N(0, f_cv²).
    """

    plan: Plan
    years: int
    last_years: int
    f_cv: float
    f_phi: float

    def targets_at_once(self) -> int:
        pooled = self.plan.scenario.replicates * self.last_years
        return int(np.clip(POOL // pooled, 1, MOST_TARGETS))

    def summarise(self, model: str, f: Array, trigger: Array) -> dict[str, Array]:
        """The pooled years' statistics for each target `f`, which falls below its `trigger`."""
        replicates, step = self.plan.scenario.replicates, min(COLUMNS // len(f), STREAM)
        landings, ssb = np.empty((2, len(f), self.last_years, replicates), dtype=np.float32)
        (below, realised), blim = np.empty((2, len(f), replicates)), np.empty(replicates)
        for start in range(0, replicates, step):
            part = slice(start, min(start + step, replicates))
            draws = np.arange(part.start, part.stop)
            found = self._run(model, draws, f, trigger)
            landings[..., part], ssb[..., part], below[:, part], realised[:, part] = found[:-1]
            blim[part] = found[-1]
        spread = below.std(axis=1, ddof=1) if replicates > 1 else np.full(len(f), np.nan)
        over_blim = np.array([np.median(ratio(each, blim, otherwise=np.inf)) for each in ssb])
        return {
            "mean_landings": landings.mean(axis=(1, 2), dtype=float),
            "median_landings": _median(landings),
            "median_ssb": _median(ssb),
            "risk": below.mean(axis=1),
            "risk_se": spread / np.sqrt(replicates),
            "realised_f": realised.mean(axis=1),
            "ssb_p05": np.array([np.quantile(each, 0.05) for each in ssb], dtype=float),
            "ssb_over_blim": over_blim,
        }

    def _run(self, model: str, draws: Array, f: Array, trigger: Array) -> tuple[Array, ...]:
        """Landings and SSB by target, year and draw; each draw's risk and mean F; and Blim."""
        population, blim = self._start(model, draws, len(f))
        luck = Streams(self.plan.scenario.seed, draws).of("advice error")
        f, trigger = f.repeat(len(draws)), trigger.repeat(len(draws))
        sigma, anomaly, kept = self.f_cv / np.sqrt(1 - self.f_phi**2), None, []
        for step in range(self.years):
            anomaly = autocorrelate(anomaly, luck.normal(year=population.year), self.f_phi)
            error = np.tile(np.exp(sigma * anomaly), len(f) // len(draws))
            year = population.fish(f=f * _share(population, trigger) * error)
            del population.past[: -max(population.stock.min_age, 1)]  # recruits need no others
            if step >= self.years - self.last_years:
                kept.append((year.landings, year.ssb, year.f))
        pooled: Array = np.array(kept).reshape(len(kept), 3, -1, len(draws))
        landings, ssb, realised = pooled.transpose(1, 2, 0, 3)
        return landings, ssb, (ssb < blim).mean(axis=1), realised.mean(axis=1), blim

    def _start(self, model: str, draws: Array, copies: int) -> tuple[Population, Array]:
        """The stock at the end of its history, with the draws side by side so many times; Blim."""
        scenario, columns = self.plan.scenario, np.tile(np.arange(len(draws)), copies)
        streams = Streams(scenario.seed, draws)
        truth, _ = self.plan.operating_model(model, draws, streams)
        past = truth.history.span()
        timeline = Timeline(truth, range(past[0], past.stop + self.years), streams)

        def changes(year: int) -> dict[str, Array]:
            return {
                path: new if new.shape[-1] == 1 else new.take(columns, axis=-1)
                for path, new in timeline.changes("stock", year).items()
            }

        wide = take(truth, columns)
        population = wide.history.replay(
            wide.biology(len(columns)),
            Streams(scenario.seed, draws[columns]),
            changes,
            max_f=scenario.max_f,
        )
        blim = tonnes(truth.biology(len(draws)), scenario.blim)
        if np.isnan(blim).any():
            raise FieldError(
                "blim", f"some replicates have no '{scenario.blim}'. Give it in tonnes."
            )
        return population, blim


def _share(population: Population, trigger: Array) -> Array | float:
    """ICES' advice rule, on this year's true SSB. Any F before spawning is last year's."""
    if not trigger.any():
        return 1.0
    ssb, _ = population.spawning(population.numbers, population.past[-1].f)
    return np.minimum(ratio(ssb, trigger, otherwise=1), 1)


def _median(pooled: Array) -> Array:
    return np.median(pooled.reshape(len(pooled), -1), axis=1, overwrite_input=True).astype(float)
