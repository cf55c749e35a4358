"""Signs that an assessment's files disagree with one another. Most become notices."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mse.errors import InputError
from mse.io.assessments.file_set import FileSet, first_cell, span
from mse.population.assessment import Assessment

_TOLERANCE = 0.02
# Models with errors in catch and in survival, such as SAM, come within these on real stocks.
_USUAL_MISFIT, _WORST_MISFIT, _SURVIVAL_MISFIT = 1.2, 3.0, 0.1


def usual_ratio(computed: pd.Series, given: pd.Series) -> float:
    """The median over the years in which both are positive; NaN if there are none."""
    ratios = (computed.where(computed > 0) / given.where(given > 0)).dropna()
    return float(ratios.median()) if len(ratios) else np.nan


def computed_totals(assessment: Assessment) -> pd.DataFrame:
    numbers = assessment.m * np.nan if assessment.numbers is None else assessment.numbers
    biomass = (numbers * assessment.stock_weight).sum(axis=1, skipna=False)
    return assessment.summary().assign(biomass=biomass)


def catch_from_f(assessment: Assessment) -> tuple[pd.Series, pd.Series]:
    """Baranov's catch and the reported one by year, both at the stock's weights."""
    numbers, f, caught = assessment.numbers, assessment.f, assessment.catch_numbers
    if numbers is None or f is None or caught is None:
        return pd.Series(dtype=float), pd.Series(dtype=float)
    implied = numbers * _share_caught(f, assessment.m)
    weight = assessment.stock_weight.where(implied.notna() & caught.notna())
    return (implied * weight).sum(axis=1), (caught * weight).sum(axis=1)


def _share_caught(f: pd.DataFrame, m: pd.DataFrame) -> pd.DataFrame:
    return f / (f + m) * (1 - np.exp(-f - m))


def _survival(numbers: pd.DataFrame) -> pd.DataFrame:
    """Along cohorts. A plus group hides that of the last two ages."""
    numbers = numbers.where(numbers > 0)
    return (numbers.shift(-1).shift(-1, axis=1) / numbers).iloc[:, :-2]


def _log_ratios(seen: pd.DataFrame, expected: pd.DataFrame) -> pd.Series:
    ratios = (seen / expected).to_numpy().ravel()
    return pd.Series(np.log(ratios[np.isfinite(ratios) & (ratios > 0)]))


def refuse_harvest_rates(files: FileSet, assessment: Assessment) -> None:
    table = files.tables.get("f")
    if table and table.unit != "f" and (table.unit == "hr" or _fits_as_share_caught(assessment)):
        raise InputError(
            f"{table.source}: by its unit, or by N and the catch, this is a harvest rate (the "
            "share caught) and not F. Give F."
        )


def _fits_as_share_caught(assessment: Assessment) -> bool:
    """Whether F, read so, fits survival or catch far better, and fits neither as it stands."""
    numbers, f, m = assessment.numbers, assessment.f, assessment.m
    if numbers is None or f is None or (f > 1).any(axis=None):
        return False
    f = f.where(f > 0)
    tests = [(_survival(numbers), np.exp(-f - m), np.exp(-m) * (1 - f))]
    if assessment.catch_numbers is not None:
        for rate in (f, f * np.exp(-m / 2)):  # of the fish on 1 January, or at mid-year
            tests.append((assessment.catch_numbers / numbers, _share_caught(f, m), rate))
    misfits = [[_log_ratios(seen, each).abs().mean() for each in both] for seen, *both in tests]
    if any(as_f < 0.001 for as_f, _ in misfits):
        return False
    return any(as_f > 0.005 and as_rate < as_f / 5 for as_f, as_rate in misfits)


def along_cohorts(assessment: Assessment) -> Iterator[str]:
    if assessment.numbers is not None and assessment.f is not None:
        misfit = _log_ratios(_survival(assessment.numbers), np.exp(-assessment.f - assessment.m))
        if len(misfit) and abs(misfit.median()) > _SURVIVAL_MISFIT:
            yield (
                f"Survival along the cohorts of N is typically {np.exp(misfit.median()):.2f} times "
                "that from F and M. Check that N, F and M come from one fit."
            )


def note_disagreements(files: FileSet, assessment: Assessment) -> None:
    _with_published_totals(files, assessment)
    files.doubts += _with_baranov(assessment)
    files.doubts += _among_catches(assessment)
    files.doubts += _impossible_zeros(files, assessment)


def _with_baranov(assessment: Assessment) -> Iterator[str]:
    implied, caught = catch_from_f(assessment)
    ratios = (implied / caught).where((implied > 0) & (caught > 0)).dropna()
    misfit = np.log(ratios).abs()
    if len(ratios) and (
        misfit.median() > np.log(_USUAL_MISFIT) or misfit.max() > np.log(_WORST_MISFIT)
    ):
        year = misfit.idxmax()
        yield (
            f"N, F and M give {ratios.median():.3g} times the catch at age in a typical year, and "
            f"{ratios[year]:.3g} times in {year}. Check that they come from one fit, and that the "
            "catch holds all that F removes."
        )


def _impossible_zeros(files: FileSet, assessment: Assessment) -> Iterator[str]:
    if assessment.f is not None and assessment.catch_numbers is not None:
        unfished = (assessment.f == 0) & (assessment.catch_numbers > 0)
        if cell := first_cell(unfished):
            yield (
                f"{files.tables['f'].place(*cell)}: F is 0 at age {cell[1]} in {cell[0]}, though "
                f"fish were caught ({unfished.sum().sum()} such cells). It is used as it stands."
            )
    if assessment.numbers is not None:
        weightless = (assessment.stock_weight == 0) & (assessment.numbers * assessment.maturity > 0)
        if cell := first_cell(weightless):
            yield (
                f"{files.tables['stock_weight'].place(*cell)}: mature fish of age {cell[1]} weigh "
                f"0 in {cell[0]} ({weightless.sum().sum()} such cells), and add nothing to SSB."
            )


def _with_published_totals(files: FileSet, assessment: Assessment) -> None:
    totals = computed_totals(assessment)
    for name, published in files.totals.items():
        computed, published = totals[name], published.reindex(totals.index)
        if name == "recruits" and assessment.numbers is not None:  # they may be of a later age
            computed = assessment.numbers[
                assessment.numbers.sub(published, axis=0).abs().sum().idxmin()
            ]
        gap = (computed - published).abs() - (0.006 if name == "fbar" else 0.5)  # less rounding
        off = gap > _TOLERANCE * published
        if off.any():
            share = (gap / published).dropna()
            year = share.idxmax()
            # Sums of products seldom match the official tonnes in every year.
            is_slight = name not in ("ssb", "fbar") and share.max() < 0.1 and share.median() < 0.02
            (files.notes if is_slight else files.doubts).append(
                f"The {name} computed from the tables differs from the published one in "
                f"{off.sum()} years, at worst {computed[year]:g} against {published[year]:g} in "
                f"{year}."
            )


def _among_catches(assessment: Assessment) -> Iterator[str]:
    catch, landed = assessment.catch_numbers, assessment.landings_numbers
    if catch is None or landed is None:
        return
    off = (landed + assessment.discard_numbers - catch).abs() > _TOLERANCE * catch + 2
    if cell := first_cell(off):
        yield f"Landings and discards do not add up to the catch at age {cell[1]} in {cell[0]}."
    totals = assessment.summary()["catch"].loc[catch.first_valid_index() : catch.last_valid_index()]
    if assessment.catch_weight is not None and totals.isna().any():
        years = totals.index[totals.isna()]
        yield f"Catch numbers or weights are missing in {len(years)} years of {span(years)}."
