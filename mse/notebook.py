"""What a notebook shows for a component, a stock and results.

Every layer calls this module, so it imports none of them and takes what it is given as it comes.
"""

import inspect
from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

import numpy as np

_MOST_ROWS = 60
_HEADLINE = ["catch", "catch_variation", "prob3", "kobe_green", "ssb_over_bmsy", "f_over_fmsy"]


def component_html(component: Any) -> str:
    """What it is, and every value in it by its path."""
    purpose = inspect.cleandoc(type(component).__doc__ or "").partition("\n")[0]
    return _titled(type(component).__name__, purpose) + _settings_table(component)


def stock_html(stock: Any) -> str:
    """Its values by path, and its biology at age."""
    from mse.errors import InputError

    ages = f"Ages {stock.min_age} to {stock.max_age}{'+' if stock.plus_group else ''}."
    try:
        table, note = stock.at_age(), "Length in cm, weights in kg, M per year."
    except InputError as error:  # such as a process that needs to be told the year
        return _titled("Stock", f"{ages} {error}") + _settings_table(stock)
    if "replicate" in table.index.names:
        table = table.groupby(level=table.index.names[:-1], sort=False).median()
        note = f"Medians over replicates. {note}"
    at_age = f"<details><summary>At age</summary><p>{note}</p>{_table(table)}</details>"
    return _titled("Stock", ages) + _settings_table(stock) + at_age


def results_html(results: Any) -> str:
    """The verdicts, the main statistics over the whole run, and what they mean."""
    record, rows = results.record, results.performance().query("period == 'all'")
    keys = ["model", "procedure"]
    order = rows.set_index(keys).index.unique()
    table = rows.pivot(index=keys, columns="statistic", values="value").loc[order, _HEADLINE]
    first, last = record["periods"]["all"]
    facts = (
        f"{first}–{last}, {int(results.tally['count'].sum()):,} replicates, "
        f"seed {record['seed']}, blim {record['blim']}. "
        "performance() has every statistic and period, with standard errors."
    )
    meanings = "<br>".join(
        f"<b>{name}</b>: {escape(record['statistics'][name])}" for name in _HEADLINE
    )
    title = _titled(record["scenario"]["name"] or "Results", facts)
    return f"{title}{_verdicts(results)}{_table(table)}<p><small>{meanings}</small></p>"


def _verdicts(results: Any) -> str:
    rows = results.verdicts().drop_duplicates("objective").itertuples()
    limits = ", ".join(f"{row.objective} ({row.statistic}, {row.period})" for row in rows)
    if not limits:
        return ""
    groups = results.ranking().groupby("verdict", sort=False)["procedure"]
    lists = (f"{verdict}: {', '.join(names)}." for verdict, names in groups)
    return _titled(f"Verdicts on {limits}.", " ".join(lists))


def settings(node: Any, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each path in a component, or in its plain description, with its value in a few words."""
    if hasattr(node, "__attrs_attrs__"):
        named = {field.name: getattr(node, field.name) for field in node.__attrs_attrs__}
        node = {"type": type(node).__name__} | named
    for name, value in node.items():
        if isinstance(value, list | tuple) and value and all(map(_is_table, value)):
            value = dict(enumerate(value))
        if _is_table(value):
            yield from settings(value, f"{prefix}{name}.")
        elif shown := _brief(value):
            yield (prefix[:-1] if name == "type" else f"{prefix}{name}"), shown


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "__attrs_attrs__")


def _brief(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.6g}"
    if not isinstance(value, list | tuple | np.ndarray):
        return "" if value is None else str(value)
    try:
        numbers = np.asarray(value, dtype=float).ravel()
    except (TypeError, ValueError):
        return ", ".join(_brief(item) for item in value)
    if numbers.size <= 4:
        return ", ".join(_brief(float(item)) for item in numbers)
    least, most = np.fmin.reduce(numbers), np.fmax.reduce(numbers)
    return f"{numbers.size:,} values from {_brief(least)} to {_brief(most)}"


def _titled(name: str, text: str) -> str:
    # The classes keep Jupyter from reading a $ in a user's name as mathematics.
    return f'<p class="tex2jax_ignore mathjax_ignore"><b>{escape(name)}</b> {escape(text)}</p>'


def _settings_table(component: Any) -> str:
    cell = '<td style="text-align:left">{}</td>'.format
    rows = [
        f"<tr>{cell(f'<code>{escape(path)}</code>')}{cell(escape(value))}</tr>"
        for path, value in settings(component)
        if path
    ]
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'


def _table(frame: Any) -> str:
    return frame.rename_axis(columns=None).to_html(
        float_format=lambda value: f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}",
        na_rep="–",
        max_rows=_MOST_ROWS,
        border=0,
        classes="tex2jax_ignore mathjax_ignore",
    )
