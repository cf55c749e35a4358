"""The file of a mixed fishery, whose `[stocks]` are other scenario files, or tables in this one."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from mse.component import FieldError, build, fields
from mse.component.description import require_keys
from mse.io.bundled import bundled
from mse.io.stock_section import SOURCES
from mse.population import Stock
from mse.simulation import MixedFishery, Scenario
from mse.simulation.mixed.fishery import COMMON, sorted_out
from mse.simulation.models.model import at, speaking_of

Changes = Mapping[str, Any]


def is_fishery(document: Mapping[str, Any]) -> bool:
    """Whether it has `stocks` that are not a slip for `stock`."""
    stocks = document.get("stocks")
    slip = isinstance(stocks, dict) and stocks.keys() & {*SOURCES, *fields(Stock)}
    return "stocks" in document and "stock" not in document and not slip


def read_fishery(
    document: dict[str, Any],
    folder: Path,
    changes: Changes,
    *,
    from_file: Callable[[Path, Changes], Scenario],
    from_table: Callable[[dict[str, Any], Path, Changes], Scenario],
) -> MixedFishery:
    """`years`, `replicates` and `seed` at the top of the file replace those of every stock."""
    common = {key: document.pop(key) for key in COMMON if key in document}
    given = document["stocks"]
    _require_keys(document)
    own, by_stock = sorted_out({**common, **changes}, list(given))
    stocks = {}
    for name, source in given.items():
        with at(f"stocks.{name}"), speaking_of(f"stocks.{name}"):
            if isinstance(source, dict):
                stocks[name] = from_table(source, folder, by_stock[name])
            else:
                stocks[name] = from_file(_file(folder, source), by_stock[name])
    whole = {key: own.pop(key) for key in [*own] if key in fields(MixedFishery) and key != "stocks"}
    fishery = build(MixedFishery, document | {"stocks": stocks} | whole)
    return fishery.replace(own) if own else fishery


def _require_keys(document: dict[str, Any]) -> None:
    for key in document.keys() & fields(Scenario).keys() - fields(MixedFishery).keys():
        raise FieldError(key, "belongs in each stock's own scenario, and not in the fishery's")
    require_keys(MixedFishery, document)
    if not isinstance(document["stocks"], dict):
        raise FieldError("stocks", 'must be a table, with lines such as sole = "sole.toml"')
    for key in document["stocks"].keys() & {*COMMON, *fields(MixedFishery)}:
        raise FieldError(f"stocks.{key}", f"the fishery's own {key} goes above [stocks]")


def _file(folder: Path, name: Any) -> Path:
    if not isinstance(name, str):
        raise FieldError("", f"must be the name of a scenario file, or a table, not {name!r}")
    beside = {file.name for file in folder.glob("*")} & {name, f"{name}.toml"}
    return folder / name if beside else bundled(".toml").get(name, folder / name)
