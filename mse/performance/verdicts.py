"""Whether procedures meet their objectives, as far as the replicates can tell."""

import bisect
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betainc, ndtri

from mse.component import fields
from mse.performance.monte_carlo import Estimate, Z
from mse.performance.objectives import Objective, checked_objectives, sought
from mse.performance.on_request import is_probability, users_own
from mse.performance.statistics import MOSTLY, SLACK, reads_least
from mse.performance.tally import Key, Reader, Record

PASS, CLOSE, FAIL = VERDICTS = ("pass", "too close to call", "fail")
MEAN = "weighted mean"
"""What stands for the model in a row about the mean over models."""
FALSE_ALARMS = 0.025  # the share of seeds that may say "fail" of a value that is on its limit
COLUMNS = (
    *("objective", "procedure", "model", "period", "statistic"),
    *("value", "se", "limit", "verdict", "replicates_needed"),
)


def objectives_of(reader: Reader, record: Record, objectives: Any = None) -> dict[str, Objective]:
    """The objectives given, or else those of the scenario that was run."""
    if objectives is None:
        tables = record["scenario"].get("objectives", {})
        # A saved subclass of Objective is read as the plain one, so its module is not needed.
        plain = fields(Objective)
        objectives = {
            name: {key: value for key, value in table.items() if key in plain}
            for name, table in tables.items()
        }
    own = users_own(record["scenario"].get("statistics", {}))
    return checked_objectives(objectives, reader.rows, own)


def verdicts(
    reader: Reader,
    record: Record,
    objectives: Mapping[str, Any] | None = None,
    *,
    robustness: bool = False,
) -> pd.DataFrame:
    """A row for each limit, procedure and model: "pass", "fail" or "too close to call".

    A verdict is too close to call while the limit is within the 95% interval of the value.
    `replicates_needed` is then the total that would settle it if the value stayed as it is.
    With `robustness`, the rows are those of the models that are reported apart.
    """
    weights = record["weights"]
    apart = [model for model in reader.models if model not in weights] if robustness else None
    own = users_own(record["scenario"].get("statistics", {}))
    rows = []
    for name, objective in objectives_of(reader, record, objectives).items():
        if objective.seek:
            continue
        share = is_share(reader, objective.key, own)
        for procedure in reader.procedures:
            for model, found in judged(reader, objective, procedure, weights, apart):
                verdict = judge(found, objective, reader.replicates, share=share)
                numbers = (found.value, found.se, objective.limit)
                rows.append((name, procedure, model, *objective.key, *numbers, *verdict))
    return pd.DataFrame(rows, columns=COLUMNS)


def is_share(reader: Reader, key: Key, own: Collection[str]) -> bool:
    """Whether a statistic is a probability. `own` names the user's statistics."""
    return reader.counts_events(key) if key[1] in own else is_probability(key[1])


def judged(
    reader: Reader,
    objective: Objective,
    procedure: str,
    weights: Mapping[str, float],
    apart: list[str] | None = None,
) -> Iterator[tuple[str, Estimate]]:
    """The estimates to which a limit applies, by model."""
    if apart is None and objective.models == "mean":
        yield MEAN, reader.mean(weights, procedure, objective.key, sign=objective.sign)
        return
    for model in weights if apart is None else apart:
        yield model, reader.mean({model: 1.0}, procedure, objective.key, sign=objective.sign)


def judge(
    found: Estimate, objective: Objective, replicates: int, *, share: bool
) -> tuple[str, float]:
    """The verdict, and the replicates that would settle one that is too close to call."""
    if np.isnan(found.value):
        return FAIL, np.nan
    limit = objective.limit
    keeps = objective.sign * (found.value - limit) >= -SLACK * abs(limit)
    # The worst of several years lies beyond a limit by luck more often than any one year does.
    picked = (found.value < limit) == reads_least(objective.statistic, objective.sign)
    tries = found.rows if picked else 1
    if share and (tries > 1 or not keeps) and 0 <= limit <= 1 and 0 <= found.value <= 1:
        needed = _needed_by_exact_test(found, limit, replicates, tries)
    else:
        needed = _replicates_needed(found, limit, replicates, share, tries)
    if needed > replicates:
        return CLOSE, float(np.ceil(needed))
    return PASS if keeps else FAIL, np.nan


def _needed_by_exact_test(found: Estimate, limit: float, replicates: int, tries: int) -> float:
    """The replicates at which a binomial test, corrected for `tries`, rejects the limit.

    A mean over years or models varies less than a count of events does. It is tested as a count
    in as many trials as would give its standard error (Korn and Graubard 1998).
    """
    value, se = found.value, found.lone_se
    if abs(value - limit) <= SLACK * limit:
        return np.inf if se > SLACK else 2.0
    if value < limit:
        value, limit = 1 - value, 1 - limit
    worth = 1.0
    if SLACK < value < 1 - SLACK and replicates > 1:
        if not se > SLACK * value:
            return 2.0
        worth = value * (1 - value) / (se**2 * (replicates - 1))

    def rejects(count: int) -> bool:
        trials = worth * count
        chance = betainc(value * trials, (1 - value) * trials + 1, limit)
        return bool(tries * chance <= FALSE_ALARMS * (1 + SLACK))

    if replicates > 1 and rejects(replicates):
        return replicates
    return bisect.bisect_left(range(2**62), True, lo=replicates + 1, key=rejects)


def _replicates_needed(
    found: Estimate, limit: float, replicates: int, share: bool, tries: int
) -> float:
    """n (margin / gap)², as the margin of error falls with the root of n."""
    value, below, se = found.value, found.value < limit, max(found.se, found.lone_se)
    fewest = 2.0
    if share and 0 < limit < 1:
        # Wilson's score test takes the variance at the limit, so 0 events in 20 prove little.
        odds = limit / (1 - limit)
        fewest = max(fewest, Z**2 / odds if below else Z**2 * odds)
        if 0 < value < 1:
            se *= np.sqrt(limit * (1 - limit) / (value * (1 - value)))
    if not se > SLACK * abs(value):
        return fewest
    gap = abs(value - limit)
    if gap <= SLACK * abs(limit):
        return np.inf
    return max(fewest, replicates * (ndtri(FALSE_ALARMS / tries) * se / gap) ** 2)


def mostly_failed(reader: Reader, record: Record) -> dict[str, float]:
    """The procedures that failed in half the years or more in some model, with that share."""
    key = ("all", "failed")
    if "failed" in users_own(record["scenario"].get("statistics", {})):
        return {}
    shares = {
        name: max(reader.estimate(model, name, key).value for model in record["weights"])
        for name in reader.procedures
    }
    return {name: share for name, share in shares.items() if share >= MOSTLY}


def ranking(
    reader: Reader, record: Record, objectives: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """A row for each procedure, the best first: by its worst verdict, then by what is sought.

    One whose advice mostly failed comes after the others with its verdict.
    `value` is the weighted mean of the sought statistic, which is catch if none is named.
    `difference` is from the first procedure that passes, with a paired standard error, and is
    NaN if none does. `within_noise` says that the replicates cannot tell the two apart.
    Without limits, `verdict` is blank and `difference` is from the first.
    """
    weights = record["weights"]
    wishes, table = (
        sought(objectives_of(reader, record, objectives)),
        verdicts(reader, record, objectives),
    )
    worst = table["verdict"].map(VERDICTS.index).groupby(table["procedure"]).max()
    means = {
        procedure: [reader.mean(weights, procedure, wish.key, sign=wish.sign) for wish in wishes]
        for procedure in reader.procedures
    }
    unsound = mostly_failed(reader, record)

    def place(procedure: str) -> tuple[float, ...]:
        costs = [-wish.sign * m.value for wish, m in zip(wishes, means[procedure], strict=True)]
        return worst.get(procedure, 0), procedure in unsound, *np.nan_to_num(costs, nan=np.inf)

    order, rows = sorted(reader.procedures, key=place), []
    best = means[order[0]][0] * (np.nan if worst.get(order[0], 0) else 1)
    for procedure in order:
        found = means[procedure][0]
        verdict = VERDICTS[worst[procedure]] if procedure in worst else ""
        gap = found - best
        noise = not np.isnan(gap.value) and gap.within_noise()
        numbers = (found.value, found.se, gap.value, gap.se)
        rows.append((procedure, verdict, *wishes[0].key, *numbers, noise))
    labels = ("procedure", "verdict", "period", "statistic")
    figures = ("value", "se", "difference", "difference_se", "within_noise")
    return pd.DataFrame(rows, columns=[*labels, *figures])
