"""What the reader must know before trusting the answer."""

from collections.abc import Iterator

from mse.report import words
from mse.report.findings import Findings
from mse.report.words import named
from mse.simulation.premises import blim_too_high


def cautions(found: Findings) -> Iterator[str]:
    """Sentences in which names are marked by `words.named`."""
    if "fished_with" in found.record:
        others = found.record["fished_with"]
        yield (
            f"This stock was run in a mixed fishery{f' with {named(*others)}' * bool(others)}, "
            "whose fleets may stop short of its quota or fish past it. Its scenario, run alone, "
            "may give other results."
        )
    yield from own_cautions(found)


def own_cautions(found: Findings) -> Iterator[str]:
    yield from found.record.get("cautions", ())
    yield from doubtful_premises(found)
    yield from _edges(found)
    yield from troubles(found)


def _edges(found: Findings) -> Iterator[str]:
    for grid in found.grids:
        if (best := found.winner(grid)) and (edges := grid.edges(best)):
            yield (
                f"The best setting of {named(grid.name)} is on the edge of its grid in "
                f"{named(*edges)}, so a better one may lie beyond."
            )


def doubtful_premises(found: Findings) -> Iterator[str]:
    """Where the scenario itself makes a risk mean less than it seems to."""
    premises = found.premises

    def where(models: list[str]) -> str:
        if len(models) == len(premises):
            return ""
        return f" in the model{'s' * (len(models) > 1)} {named(*models, most=3)}"

    def tonnes(amount: float) -> str:
        return words.quantity("ssb", amount)

    def example(models: list[str]) -> str:
        return f" in {named(models[0])}" if len(models) > 1 else ""

    if high := [model for model, each in premises.items() if blim_too_high(each)]:
        blim, bmsy = (tonnes(premises[high[0]][name]) for name in ("blim", "bmsy"))
        yield (
            f"Blim is at or above BMSY{where(high)}: {blim} against {bmsy}{example(high)}. A stock "
            "fished for MSY then counts as at risk. Check that this is the Blim that you mean."
        )
    if low := [model for model, each in premises.items() if each["low_triggers"]]:
        first = premises[low[0]]
        name, trigger = next(iter(first["low_triggers"].items()))
        names = dict.fromkeys(each for model in low for each in premises[model]["low_triggers"])
        whose = f" for {named(name)}" if len(names) > 1 else ""
        yield (
            f"The trigger of {named(*names, most=3)} is below Blim{where(low)}: {tonnes(trigger)}"
            f"{whose} against {tonnes(first['blim'])}{example(low)}. The stock is then below "
            "Blim before it reaches the trigger."
        )
    if quiet := [model for model, each in premises.items() if not each["noise"]]:
        yield (
            f"The run has no recruitment noise{where(quiet)}, so its risks leave out good and bad "
            "year classes, and may be far too low. Set recruitment.sigma."
        )
    if "premises" not in found.record:
        yield (
            "An earlier version of mse saved these results. It left the step into a period out of "
            "the variation in catch, counted failed advice only in years of decision, and judged a "
            "median stock-recruit curve by its own reference points. Run the scenario again."
        )


def troubles(found: Findings) -> Iterator[str]:
    """What went wrong in the run."""
    several = len(found.judged + found.apart) > 1
    events = {"failed": "Advice failed", "capped": "The catch missed the quota"}
    for statistic, event in events.items():
        shares = found.troubles[statistic]
        shares = shares[shares > 0].sort_values(ascending=False, kind="stable")
        if len(shares):
            model, procedure = shares.index[0]
            where = f" in the model {named(model)}" if several else ""
            others = [name for name in shares.index.unique("procedure") if name != procedure]
            also = f" It also happened under {named(*others, most=3)}." if others else ""
            share = words.percent(shares.iloc[0])
            yield f"{event} in {share} of years under {named(procedure)}{where}.{also}"
    if len(short := found.capped_history):
        where = f" in the model {named(short.idxmax())}" if several else ""
        share = words.percent(short.max())
        yield f"The stock could not {found.history_target} in {share} of replicates{where}."
    unknown = found.performance[found.performance["missing"] > 0]
    if len(unknown):
        yield (
            f"A reference point or a value is missing in {'up to ' * several}"
            f"{unknown['missing'].max():,} of {words.count(found.replicates, 'replicate')}, so "
            f"there is no figure for {words.listing(unknown['statistic'].unique(), 8)}"
            f"{' in the models concerned' * several}."
        )
    if found.replicates == 1:
        yield "With one replicate there are no standard errors, and a probability means little."
