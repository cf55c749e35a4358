"""Real data as a table with a row for each year, checked and laid out in arrays."""

import re
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import attrs
import numpy as np
import pandas as pd
from pandas.api.types import is_bool, is_number

from mse.arrays import Array
from mse.errors import InputError, Notice, nearest
from mse.management.data.sources import NotCollected, Source

SERIES = ("index", "catch", "mean_length", "advice")
COMPOSITIONS = {"length_frequency": ("length", "lengths"), "catch_at_age": ("age", "ages")}
MOST_YEARS = 1000
SLACK = 0.01  # for rounding, in the sum of the fleets' catches
_OF_CATCH = ("catch", "landings", "mean_length")
_UNITS = dict.fromkeys(("catch", "landings", "advice"), ("t", "tonnes")) | {"mean_length": ("cm",)}
_WITH_UNIT = re.compile(rf"((?:fleet_.+_)?({'|'.join(_UNITS)}))_?[(\[](\w+)[)\]]")
_FLEET = re.compile(rf"fleet_(.+?)_({'|'.join(_OF_CATCH)}|length|age)")
_UNHEADED = re.compile(r"(Unnamed: \d+)?")
_CLASS = re.compile(
    r"((?:fleet_.+_)?(?:length|age)|index(?:_.+)?_age)_(\d+(?:\.\d+)?)(_?\+|_?plus)?"
)


def plain_name(header: object) -> str:
    """Such as "catch" for "Catch (t)". A unit that is not ours is never dropped."""
    name = re.sub(r"[\s_]+", "_", str(header).strip().lower())
    found = _WITH_UNIT.fullmatch(name)
    return found[1] if found and found[3] in _UNITS[found[2]] else name


def holds_data(header: object) -> bool:
    """Whether a column is one that is read. Any other may hold notes."""
    name = plain_name(header)
    if (fleet := _FLEET.fullmatch(name)) and fleet[2] in _OF_CATCH:
        return True
    named = name in ("year", "landings", *SERIES) or name.startswith("index_")
    return named or bool(_CLASS.fullmatch(name))


def fleet_key(fleet: str, key: str) -> str:
    return f"fleet_{plain_name(fleet)}_{key}"


def _kind(key: str) -> str:
    """What a column or series holds, be it of one fleet or of all."""
    return found[2] if (found := _FLEET.fullmatch(key)) else key


@attrs.frozen(kw_only=True, eq=False)
class DataTable:
    """Every year from the first to the last, with NaN for gaps.

    Attributes:
        series: By year, or by year and class under "length", "age" and "index_NAME_age".
        classes: The lengths or ages of those that are by class.
        plus: Those whose last class is headed with a plus sign.
        indices: For each index by name, its key in `series`.
        fleets: Those that have series, under keys such as "fleet_NAME_catch".
        observation: The observation model that describes the data, if any.
    """

    years: Array
    series: dict[str, Array]
    classes: dict[str, Array]
    plus: set[str]
    indices: dict[str, str]
    fleets: tuple[str, ...]
    observation: Any

    @classmethod
    def of(cls, frame: pd.DataFrame, observation: Any = None) -> "DataTable":
        if observation is not None and not hasattr(observation, "indices"):
            raise InputError(f"observation must be an ObservationModel, not {observation!r}")
        table = _by_year(_data_columns(frame))
        series = {name: table[name].to_numpy() for name in table if not _CLASS.fullmatch(name)}
        classes, plus = {}, set()
        for key, columns in _classes(table.columns).items():
            if _ends_in_plus(columns):
                plus.add(key)
            classes[key] = np.array(sorted(columns))
            series[key] = table[[columns[label] for label in classes[key]]].to_numpy()
        for key in [key for key in classes if _kind(key) in ("length", "age")]:
            # In a sample, a blank class is empty.
            sampled = ~np.isnan(series[key]).all(axis=1, keepdims=True)
            series[key] = np.where(sampled, np.nan_to_num(series[key]), np.nan)
        fleets = tuple(dict.fromkeys(m[1] for m in map(_FLEET.fullmatch, series) if m))
        _require_same_classes(classes, plus, fleets)
        _add_up(series, fleets, table.index.to_numpy())
        return cls(
            fleets=fleets,
            years=table.index.to_numpy(),
            series=series,
            classes=classes,
            plus=plus,
            indices=_indices([key for key in series if key.startswith("index")], observation),
            observation=observation,
        )

    def survey(self, name: str) -> Any:
        """What the observation model says of an index, if anything."""
        return self.observation.indices.get(name) if self.observation else None

    def seen(self, key: str) -> Array:
        """The years in which a series has a value."""
        values = self.series.get(key, np.full(len(self.years), np.nan))
        return self.years[~np.isnan(values.reshape(len(values), -1)).all(axis=1)]


def _data_columns(frame: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame | dict):
        raise InputError(f"the data must be a DataFrame, not {type(frame).__name__}")
    table = pd.DataFrame(frame).rename(columns=plain_name)
    if "year" not in table and plain_name(table.index.name) == "year":
        table = table.assign(year=table.index)
    if "year" not in table:
        raise InputError(f"the data need a column 'year'. They have: {', '.join(table.columns)}.")
    read = [holds_data(name) for name in table.columns]
    _name_unused(pd.DataFrame(frame), [column for column in SERIES if column not in table])
    if sum(read) < 2:
        raise InputError(
            "the data need a column such as index, catch or mean_length. They have: "
            f"{', '.join(table.columns)}."
        )
    table = table.loc[:, read]
    if table.columns.has_duplicates:
        raise InputError(f"two columns are called '{table.columns[table.columns.duplicated()][0]}'")
    return table.dropna(how="all")


def _name_unused(frame: pd.DataFrame, lacking: list[str]) -> None:
    unused = [
        header
        for header, cells in frame.items()
        if not holds_data(header) and not (_UNHEADED.fullmatch(str(header)) and cells.isna().all())
    ]
    if unused:
        names = ", ".join(f"'{header}'" for header in unused)
        subject = f"columns {names} are" if len(unused) > 1 else f"column {names} is"
        hints = dict.fromkeys(nearest(plain_name(header), lacking) for header in unused)
        guesses = "".join(f" {hint}" for hint in hints if hint.startswith("Did"))
        warnings.warn(f"The {subject} not used.{guesses}", Notice, stacklevel=5)


def _by_year(table: pd.DataFrame) -> pd.DataFrame:
    rows = [f"{table.index.name or 'row'} {label}" for label in table.index]
    years = _numbers(table["year"], rows, "a whole number", lambda year: year % 1 == 0)
    for year in years[pd.Series(years).duplicated()]:
        both = " and ".join(np.array(rows)[years == year][:2])
        raise InputError(f"the year {year:.0f} is there twice, in {both}. Keep one row for it.")
    if not len(years):
        raise InputError("the data need years, and they have no rows")
    if np.ptp(years) >= MOST_YEARS or abs(years).max() > 1e6:
        raise InputError(f"the years run from {years.min():.0f} to {years.max():.0f}. Check them.")
    places = [f"{year:.0f}" for year in years]
    columns = {}
    for name in table.columns.drop("year"):
        try:
            columns[name] = _amounts(table[name], places)
        except InputError as error:
            if name != "landings":  # few procedures read these, and those that do will ask
                raise
            warnings.warn(f"The column 'landings' is not used: {error}.", Notice, stacklevel=5)
    span = np.arange(int(years.min()), int(years.max()) + 1)
    return pd.DataFrame(columns, index=years.astype(int)).reindex(span)


def _amounts(column: pd.Series, places: list[str]) -> Array:
    if _kind(str(column.name)) == "mean_length":
        return _numbers(column, places, "a number above zero, or blank", lambda v: ~(v <= 0))
    return _numbers(column, places, "a number of zero or more, or blank", lambda v: ~(v < 0))


def _numbers(column: pd.Series, places: list[str], rule: str, allowed: Any) -> Array:
    cells = column.astype(object).map(lambda c: c.strip() or None if isinstance(c, str) else c)
    plain = cells.map(
        lambda c: c if isinstance(c, str) or (is_number(c) and not is_bool(c)) else None
    )
    values = pd.to_numeric(plain, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    wrong = (np.isnan(values) & cells.notna().to_numpy()) | np.isinf(values)
    wrong |= ~allowed(np.where(wrong, np.nan, values))
    if wrong.any():
        row = wrong.argmax()
        raise InputError(
            f"{column.name} must be {rule}, not '{column.iloc[row]}', in {places[row]}"
        )
    return values


def _classes(names: pd.Index) -> dict[str, dict[float, str]]:
    """For each series by length or age, its columns by class."""
    found: dict[str, dict[float, str]] = {}
    for match in filter(None, map(_CLASS.fullmatch, names)):
        if found.setdefault(match[1], {}).setdefault(float(match[2]), match[0]) != match[0]:
            raise InputError(f"two columns are for the class of '{match[0]}'. Remove one.")
    return found


def _ends_in_plus(columns: dict[float, str]) -> bool:
    *inner, last = (columns[label] for label in sorted(columns))
    for name in inner:
        if name.endswith(("+", "plus")):
            raise InputError(f"'{name}' is a plus class, so there cannot also be '{last}'")
    return last.endswith(("+", "plus"))


def _require_same_classes(classes: dict[str, Array], plus: set[str], fleets: Iterable[str]) -> None:
    """There is one list of lengths and one of ages, so the first fleet's may stand for it."""
    for kind in ("length", "age"):
        keys = [key for key in (kind, *(fleet_key(f, kind) for f in fleets)) if key in classes]
        for key in keys:
            first = keys[0]
            if not np.array_equal(classes[key], classes[first]) or (key in plus) != (first in plus):
                raise InputError(f"the columns {key}_... need the classes of {first}_...")
            classes[kind] = classes[key]
            plus.update({kind} if key in plus else ())


def _add_up(series: dict[str, Array], fleets: Iterable[str], years: Array) -> None:
    """A total that is left out is the sum of the fleets'. One that is given should be that too."""
    for name in ("catch", "landings"):
        keys = [fleet_key(fleet, name) for fleet in fleets]
        if not keys or any(key not in series for key in keys):
            continue
        summed = np.sum([series[key] for key in keys], axis=0)
        if name not in series:
            message = f"The {name} is taken to be the sum of those of: {', '.join(fleets)}."
        elif (off := abs(summed - series[name]) > SLACK * series[name]).any():
            message = f"The fleets' {name} columns do not add up to '{name}' in {years[off][0]}."
        else:
            continue
        series.setdefault(name, summed)
        warnings.warn(message, Notice, stacklevel=4)


def _indices(keys: list[str], observation: Any) -> dict[str, str]:
    """The column `index` is the first index, and takes the name of the model's first."""
    keys = sorted(keys, key=lambda key: key not in ("index", "index_age"))
    found = {key.removesuffix("_age").removeprefix("index_"): key for key in keys}
    for lost in sorted(set(keys) - set(found.values())):
        message = f"The column '{lost}' is not used, as an index by age has its name. Rename one."
        warnings.warn(message, Notice, stacklevel=4)
    described = {}
    for place, name in enumerate(observation.indices if observation else ()):
        key = found.pop(plain_name(name), None) or (found.pop("index", None) if not place else None)
        if key:
            described[name] = key
    return described | found


def to_frame(
    source: Source, years: Array, quotas: Mapping[int, Array], replicate: int | None
) -> pd.DataFrame:
    """The inverse of `DataTable.of`, with every series that is collected."""
    columns = {}

    def own(values: Any) -> Any:
        return values if replicate is None else np.asarray(values)[..., replicate]

    def add(key: str, years: Array, values: Array, classes: Any = None, plus: bool = False) -> None:
        if classes is None:
            columns[key] = pd.Series(own(values), index=years)
        for place, label in enumerate(() if classes is None else classes):
            sign = "+" if plus and place == len(classes) - 1 else ""
            columns[f"{key}_{label:.12g}{sign}"] = pd.Series(own(values)[:, place], index=years)

    for place, name in enumerate(source.index_names()):
        index = source.index(name)
        key = (f"index_{name}" if place else "index") + ("_age" if index.by_age else "")
        add(key, index.years, index.values, index.ages if index.by_age else None, index.plus_group)
    readers = {"": source.read} | {
        fleet_key(fleet, ""): partial(source.of_fleet, fleet) for fleet in source.fleet_names()
    }
    for prefix, read in readers.items():
        for name in _OF_CATCH:
            with suppress(NotCollected):
                add(prefix + name, years, read(name))
        for name, (key, labels) in COMPOSITIONS.items():
            with suppress(NotCollected):
                add(
                    prefix + key,
                    years,
                    read(name),
                    source.read(labels),
                    source.has_plus_class(labels),
                )
    if "catch" in columns and columns["catch"].equals(columns.get("landings")):
        del columns["landings"]  # nothing is discarded
    columns["advice"] = pd.Series({y: float(own(q)) for y, q in quotas.items()}, dtype=float)
    return pd.DataFrame(columns).sort_index().rename_axis("year").reset_index()
