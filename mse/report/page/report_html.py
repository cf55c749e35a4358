"""report.html: one file that needs nothing else."""

from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup, escape

from mse.notebook import settings
from mse.performance.verdicts import VERDICTS
from mse.report import words
from mse.report.answer import conclusions
from mse.report.cautions import cautions, troubles
from mse.report.figures import drawing
from mse.report.figures.trajectories import MOST_DRAWN, SINGLES, has_series
from mse.report.findings import Findings
from mse.report.page import performance_section, provenance, run_sections
from mse.report.page.estimator_section import estimator_section
from mse.report.page.grid_section import grid_section
from mse.report.page.parts_section import parts_section
from mse.report.page.stock_section import stock_section

# Beyond these a page would be too slow to draw and to open. The tables' files hold everything.
MOST_MODELS = 24
MOST_STRIPS = 240
MOST_ROWS = 12  # of grids' points in a table


def page(found: Findings) -> str:
    """The whole report as HTML."""
    return environment().get_template("report.html").render(_contents(found))


def environment() -> jinja2.Environment:
    found = jinja2.Environment(
        loader=jinja2.PackageLoader("mse.report.page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.globals.update(words=words, drawing=drawing, asset=_asset, VERDICTS=VERDICTS)
    found.filters["with_names"] = _with_names
    return found


def _with_names(sentence: str) -> Markup:
    return Markup(words.NAME.sub(r'<bdi class="name">\1</bdi>', str(escape(sentence))))


def _asset(name: str) -> str:
    return (resources.files("mse.report.page") / "templates" / name).read_text(encoding="utf-8")


def _contents(found: Findings) -> dict[str, Any]:
    models, procedures = _shown(found)
    columns, order = performance_section.columns(found), _listed(found)
    scenario = found.record["scenario"]
    verdicts = performance_section.verdict_tables(found, found.verdicts, models, order)
    return {
        "found": found,
        "record": found.record,
        "scenario": scenario,
        "conclusions": list(conclusions(found)),
        "cautions": list(cautions(found)),
        "troubles": list(troubles(found)),
        "numbers": found.numbers,
        "listed": order,
        "grids": grid_section(found),
        "columns": columns,
        "performance": performance_section.by_period(found.weighted, order, columns),
        "judged": performance_section.judged(found, found.verdicts),
        "verdicts": [table for table in verdicts if len(table["models"]) > 1],
        "robustness": performance_section.verdict_tables(found, found.robustness, models, order),
        "trade_offs": run_sections.trade_offs(found),
        "models": [run_sections.model(found, name, procedures, columns) for name in models],
        "by_part": parts_section(found, models, procedures),
        "estimators": estimator_section(found, models, procedures),
        "shown": procedures,
        "drawn": min(found.replicates, MOST_DRAWN) if has_series(found.results) else 0,
        "singles": min(found.replicates, SINGLES),
        "blim": run_sections.blim_in_tonnes(found),
        "unknown": run_sections.unknown(found),
        "stock": stock_section(found.results),
        "procedures": {name: list(settings(each)) for name, each in scenario["procedures"].items()},
        "classes": provenance.classes(scenario),
        "toml": provenance.scenario_text(scenario),
    }


def _shown(found: Findings) -> tuple[list[str], list[str]]:
    """The models that get a section, and the procedures in it, which are the best if not all."""
    apart = found.apart[: max(MOST_MODELS - len(found.judged), MOST_MODELS // 3)]
    models = [*found.judged[: MOST_MODELS - len(apart)], *apart]
    return models, found.featured[: MOST_STRIPS // len(models)]


def _listed(found: Findings) -> list[str]:
    """The procedures that have a row in the tables, the best first."""
    listed = {*found.featured, *list(found.places)[:MOST_ROWS]}
    return [name for name in found.places if name in listed]
