"""The stocks, fits and surveys in a file, and which of them the user means."""

from collections.abc import Iterator
from pathlib import Path

import attrs

from mse.errors import InputError, nearest
from mse.io.files.text import read_bytes
from mse.io.r.objects import RObject
from mse.io.r.serialisation import load

Found = dict[str, RObject]  # by path: the saved name, then list names or slots, joined by /

_LISTED = 20


def is_stock(found: RObject) -> bool:
    """By its slots, as packages have subclasses of FLStock."""
    return {"stock.n", "stock.wt", "harvest", "m", "mat"} <= found.attributes.keys()


def is_fit(found: RObject) -> bool:
    return {"pl", "data", "conf"} <= set(found.names) and "logN" in found["pl"].names


def is_index(found: RObject) -> bool:
    return "range" in found.attributes and "dim" in found.slot("index").attributes


@attrs.frozen
class Contents:
    path: Path
    assessments: Found
    surveys: dict[str, Found]  # each FLIndices, or list of indices, with its members by name
    others: list[str]  # the classes of what was saved

    @classmethod
    def of(cls, path: Path) -> "Contents":
        saved = load(read_bytes(path), str(path))
        classes = [
            each.class_name or part.class_name
            for each in saved.values()
            for part in each.elements()[:_LISTED] or [each]
        ]
        contents = cls(path, {}, {}, sorted({name[:40] for name in classes if name}))
        for parent, name, found in _walk("", list(saved.items())):
            if is_index(found):
                _add(contents.surveys.setdefault(parent, {}), name or "index", found)
            else:
                _add(contents.assessments, _joined(parent, name), found)
        return contents

    def source(self, name: str) -> str:
        return f"{self.path} ({name:.80})" if name else str(self.path)

    def assessment(self, name: str | None) -> str | None:
        """The path of the one that is meant, or None if that is a set of surveys."""
        paths = list(self.assessments)
        if name is None:
            # An FLoem holds what was observed of the FLom's stock.
            meant = [path for path in paths if "/observations/" not in f"/{path}"] or paths
        else:
            meant = _matching(name, paths)
        if len(meant) == 1:
            return meant[0]
        if meant:
            raise InputError(
                f"{self.path} holds {len(meant)} stocks or fits. Choose one with name=: "
                f"{listed(meant)}."
            )
        if self.surveys and (name is None or self.indices(name)):
            return None
        if paths or self.surveys:
            known = [*paths, *self.surveys]
            hint = nearest(name, [*known, *(path.rpartition("/")[2] for path in known)])
            raise InputError(
                f"{self.path} has no stock or fit called {name!r:.60}. "
                f"{hint if hint.startswith('Did') else f'It holds {listed(known)}.'}"
            )
        held = f", only {listed(self.others)}" if self.others else ""
        raise InputError(
            f"{self.path} holds no FLStock, FLIndices or SAM fit{held}. Save one of those."
        )

    def indices(self, name: str | None) -> dict[str, Found]:
        """The sets of surveys that go by `name`, which may also be that of a single survey."""
        if name is None:
            return self.surveys
        if sets := _matching(name, list(self.surveys)):
            return {path: self.surveys[path] for path in sets}
        singles = {
            _joined(path, key): {key: index}
            for path, members in self.surveys.items()
            for key, index in members.items()
        }
        return {path: singles[path] for path in _matching(name, list(singles))}


def listed(names: list[str]) -> str:
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(f"'{name:.80}'" for name in names[:_LISTED]) + more


def _walk(parent: str, members: list[tuple[str, RObject]]) -> Iterator[tuple[str, str, RObject]]:
    for name, found in members:
        if is_stock(found) or is_index(found) or is_fit(found):
            yield parent, name, found
        elif not name.startswith(".__"):  # R's records of classes hold empty examples
            yield from _walk(_joined(parent, name), [*found.items(), *found.attributes.items()])


def _joined(parent: str, name: str) -> str:
    return f"{parent}/{name}"[-500:] if parent else name


def _add(found: Found, name: str, new: RObject) -> None:
    """A list may have one name twice."""
    found[f"{name} ({len(found) + 1})" if name in found else name] = new


def _matching(name: str, paths: list[str]) -> list[str]:
    """The whole path, or else its end, or else a part on the way to it."""
    return (
        [path for path in paths if path == name]
        or [path for path in paths if path.endswith(f"/{name}")]
        or [path for path in paths if f"/{name}/" in f"/{path}"]
    )
