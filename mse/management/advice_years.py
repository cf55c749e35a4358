"""The years whose quotas are already set, and the years that a procedure advises on."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from mse.component import Bounds, FieldError, argument, setting

Quotas = Mapping[str, Annotated[float, Bounds(at_least=0)]]
"""Tonnes by year. The years are text, as they are in a scenario file."""


def years_as_text(quotas: Any) -> Any:
    """A dict or series by year, in the form of `Quotas`."""
    if not hasattr(quotas, "items"):
        raise FieldError("quotas", "must give tonnes by year, such as { 2026 = 53000 }")
    return {str(year): tonnes for year, tonnes in quotas.items()}


def set_quotas(given: Any) -> dict[int, float]:
    """Checked, and in order of year."""
    quotas = {} if given is None else argument("quotas", years_as_text(given), Quotas)
    for year in quotas:
        if not year.removeprefix("-").isdecimal():
            raise FieldError("quotas", f"takes tonnes by year, and '{year}' is not a year")
    years = sorted(quotas, key=int)
    if years and [int(year) - int(years[0]) for year in years] != list(range(len(years))):
        raise FieldError("quotas", f"must be for years in a row, not {', '.join(years)}")
    return {int(year): quotas[year] for year in years}


def open_years(years: range, quotas: Mapping[int, float]) -> range:
    """The years of management that are left for advice."""
    if not quotas:
        return years
    if not min(quotas) <= years[0] <= max(quotas) + 1:
        raise FieldError(
            "quotas",
            f"must cover {years[0]}, the first year of management, or end in the year before. "
            "Years follow history.last_year.",
        )
    if max(quotas) >= years[-1]:
        raise FieldError("quotas", f"leave no year for advice, as the run ends in {years[-1]}")
    return range(max(quotas) + 1, years.stop)


def listed_years(procedure: Any) -> list[int] | None:
    """A procedure's `advice_years` in order, or None if it goes by its interval."""
    listed = setting(procedure, "advice_years")
    return None if listed is None else sorted(set(listed))


def decision_years(procedure: Any, years: range) -> Sequence[int]:
    """Those of the open `years` for which the procedure gives new advice."""
    listed = listed_years(procedure)
    return years[:: procedure.interval] if listed is None else [y for y in listed if y in years]
