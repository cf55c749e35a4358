"""What is needed to repeat a run, from its record alone."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from mse.io.scenario_file import FORMAT

_LONGEST = 200_000  # characters; arrays over replicates can make a scenario of any size


def classes(scenario: Mapping[str, Any]) -> list[str]:
    """The qualified name of every class in it, with the user's own first."""
    return sorted(set(_types(scenario)), key=lambda name: (name.startswith("mse."), name))


def _types(node: Any) -> Iterator[str]:
    if isinstance(node, Mapping):
        if isinstance(node.get("type"), str):
            yield node["type"]
        node = list(node.values())
    if isinstance(node, list) and not (node and isinstance(node[0], float)):
        for item in node:
            yield from _types(item)


def scenario_text(scenario: Mapping[str, Any]) -> str:
    """A scenario file that stands alone, or nothing if it is too long or no file can hold it."""
    import tomli_w

    given = {key: value for key, value in scenario.items() if value not in ({}, [], "")}
    del given["type"]
    try:
        text = tomli_w.dumps({"format": FORMAT, **given})
    except TypeError:
        return ""
    text = re.sub(r"\n(?: +|(?=\]))", " ", text)  # an array on one line, not an item on each
    return text if len(text) <= _LONGEST else ""
