"""Results as netCDF. The root holds the projection, and each other Dataset has a group.

In the file of a mixed fishery, each stock has a group that is laid out as such a root.
"""

import contextlib
import json
import os
from collections import UserDict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mse.arrays import Array
from mse.atomic import whole_file
from mse.errors import InputError
from mse.simulation.netcdf import Group, allowed_name, storable, whole_number
from mse.streams import STREAM

if TYPE_CHECKING:
    import xarray as xr


FORMAT = 2
LARGE = 256e6  # bytes; the series of a larger file are read as they are needed
_PLAIN = ("history", "reference_points")
_DIMENSIONS = ("model", "procedure", "year", "age", "replicate")

Header = Callable[[str], dict[str, Any]]


class Writer:
    """Makes the variables of a results file, to be filled a block of replicates at a time."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._groups = {"projection": Group(file)}

    def variable(
        self,
        group: str,
        name: str,
        labels: Mapping[str, Array],
        dtype: Any,
        attributes: Mapping[str, str],
    ) -> Any:
        """An empty variable with these dimensions and their labels."""
        place = self._group(group)
        for dimension, values in labels.items():
            if dimension not in place.dimensions:
                place.add_dimension(dimension, len(values), values)
        if group not in ("projection", *_PLAIN) or name.startswith("index_"):
            # netCDF forbids some of users' names, so an attribute holds each as it was given.
            stored = allowed_name(name, taken={*_DIMENSIONS, *place.dimensions, *place.names})
            place.names[stored], name = name, stored
        most = {"model": 1, "procedure": 1, "replicate": STREAM, "age": 1}
        chunks = tuple(
            min(len(values), most.get(key, len(values))) for key, values in labels.items()
        )
        kind, blank = ("i1", None) if dtype == np.bool_ else ("f8", np.nan)
        variable = place.add(name, list(labels), dtype=kind, chunks=chunks, fillvalue=blank)
        reading = {"dtype": "bool"} if blank is None else {"_FillValue": [blank]}
        variable.attrs.update({**attributes, **reading})
        return variable

    def put(self, group: str, dataset: "xr.Dataset") -> None:
        """A whole Dataset, which may itself lie on disk."""
        for name, values in dataset.items():
            labels = {str(axis): _labels(dataset[axis]) for axis in values.dims}
            variable = self.variable(group, str(name), labels, values.dtype, values.attrs)
            for start in range(0, values.shape[-1], 5 * STREAM):
                part = slice(start, min(start + 5 * STREAM, values.shape[-1]))
                variable[..., part] = values[..., part].values

    def put_results(self, results: Mapping[str, Any]) -> None:
        """The fields of `Results`, as `read` gives them."""
        for name in ("projection", *_PLAIN, "truth"):
            self.put(name, results[name])
        for number, details in enumerate(results["details"].values()):
            self.put(f"details_{number}", details)
        self.finish(results["tally"], results["record"])

    def part(self, name: str) -> "Writer":
        """Room for one stock's results."""
        return Writer(self._group(name).stored)

    def finish_fishery(self, record: Mapping[str, Any]) -> None:
        self._write_names()
        text, version = json.dumps(record, default=repr), record["version"]
        self._file.attrs.update(format=whole_number(FORMAT), mse_version=version, fishery=text)

    def _group(self, name: str) -> Group:
        if name not in self._groups:
            self._groups[name] = Group(self._file.create_group(name, track_order=True))
        return self._groups[name]

    def _write_names(self) -> None:
        for place in self._groups.values():
            if place.names:
                place.stored.attrs["names"] = json.dumps(place.names)

    def finish(self, tally: "xr.Dataset", record: Mapping[str, Any]) -> None:
        place = self._group("tally")
        for name, size in tally.sizes.items():
            labels = tally[name].values if name in tally.variables else None
            place.add_dimension(str(name), size, labels)
        for name, values in tally.variables.items():
            if name not in tally.sizes:
                place.add(str(name), values.dims, data=storable(values.values))
        for number, procedure in enumerate(tally["procedure"].values):
            if details := self._groups.get(f"details_{number}"):
                details.stored.attrs["procedure"] = procedure
        self._write_names()
        if "numpy_version" in record:  # results of format 1 do not say
            self._file.attrs["numpy_version"] = record["numpy_version"]
        rest = {
            key: item for key, item in record.items() if key not in ("version", "seed", "scenario")
        }
        self._file.attrs.update(
            format=whole_number(FORMAT),
            mse_version=record["version"],
            seed=whole_number(record["seed"]),
            scenario=json.dumps(record["scenario"], default=repr),
            record=json.dumps(rest),
        )


@contextlib.contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[Writer]:
    """A results file that appears, whole, if the block succeeds."""
    import h5py

    # Without HDF5's cache, memory stays flat and a full disk shows at the write that meets it.
    with whole_file(path) as draft, h5py.File(draft, "w", rdcc_nbytes=0, track_order=True) as file:
        yield Writer(file)


def write(results: Mapping[str, Any], path: str | os.PathLike[str]) -> None:
    """The fields of `Results`, as `read` gives them."""
    with writing(path) as writer:
        writer.put_results(results)


def _labels(coordinate: Any) -> Array:
    values = np.asarray(coordinate)
    return values.astype(object) if values.dtype.kind in "UT" else values


class Load:
    """Gives the Datasets in a file's groups."""

    def __init__(self, source: Any, lazy: bool) -> None:
        self._source, self._lazy = source, lazy

    def __call__(self, group: str) -> "xr.Dataset":
        return _load(self._source, self._lazy, group)

    def each(self, groups: Mapping[str, str]) -> Mapping[str, "xr.Dataset"]:
        """Those of a large file are opened as they are asked for, as a grid has hundreds."""
        found = _OnDemand({name: partial(self, group) for name, group in groups.items()})
        return found if self._lazy else dict(found)


class _OnDemand(UserDict[str, Any]):
    def __getitem__(self, name: str) -> Any:
        if isinstance(self.data[name], partial):
            self.data[name] = self.data[name]()
        return self.data[name]


def read(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The fields of `Results`."""
    return opened(path, _one_stock)


def _one_stock(header: Header, load: Load) -> dict[str, Any]:
    if "fishery" in header(""):
        raise InputError("holds a mixed fishery. Read it with mse.MixedResults.load.")
    return stock_fields(header, load)


def opened(path: str | os.PathLike[str], take: Callable[[Header, Load], Any]) -> Any:
    """What `take` makes of a results file, given its groups' attributes and Datasets."""
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file")
    try:
        return _read(path, take)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, KeyError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(f"{path}: not a results file, or a damaged one ({error})") from error


def _read(path: str | os.PathLike[str], take: Callable[[Header, Load], Any]) -> Any:
    from xarray.backends import CachingFileManager

    source = CachingFileManager(_open, Path(path).absolute(), _stamp(path), mode="r")
    lazy = Path(path).stat().st_size > LARGE
    with contextlib.ExitStack() as closing:
        closing.callback(source.close)
        _require_known(_header(source, ""))
        fields = take(partial(_header, source), Load(source, lazy))
        if lazy:
            closing.pop_all()
    return fields


def _stamp(path: str | os.PathLike[str]) -> tuple[int, int]:
    status = Path(path).stat()
    return status.st_size, status.st_mtime_ns


def _open(path: Path, stamp: tuple[int, int], mode: str) -> Any:
    """A file that was closed is opened again on demand, and may by then hold another run."""
    import h5netcdf

    if not path.is_file() or _stamp(path) != stamp:
        raise InputError(f"{path} has been replaced or removed since these results were loaded")
    return h5netcdf.File(path, mode, decode_vlen_strings=True)


def _header(source: Any, group: str) -> dict[str, Any]:
    file = source.acquire()
    return dict((file[group] if group else file).attrs)


def _require_known(header: Mapping[str, Any]) -> None:
    if header["format"] > FORMAT:
        raise InputError(
            f"has format {header['format']}, from mse {header.get('mse_version')}, and "
            f"this version reads up to format {FORMAT}. Upgrade mse."
        )


def stock_fields(header: Header, load: Load, root: str = "") -> dict[str, Any]:
    """The fields of the `Results` that lie in the group `root`."""
    said, below = header(root), root and f"{root}/"
    record = json.loads(said["record"]) | {
        "scenario": json.loads(said["scenario"]),
        "version": said["mse_version"],
        "seed": int(said["seed"]),
    }
    tally = load(f"{below}tally").set_coords(["period", "statistic"]).load()
    procedures = enumerate(tally["procedure"].values)
    return {
        **{name: load(below + name) for name in (*_PLAIN, "truth")},
        "projection": load(root),
        "details": load.each({name: f"{below}details_{n}" for n, name in procedures}),
        "tally": tally,
        "record": record,
    }


def _load(source: Any, lazy: bool, group: str) -> "xr.Dataset":
    import xarray as xr

    file, (parent, _, name) = source.acquire(), group.rpartition("/")
    if group and name not in (file[parent] if parent else file).groups:
        return xr.Dataset()
    store = xr.backends.H5NetCDFStore(source, group=group or None, mode="r")
    dataset = xr.open_dataset(store, cache=False, decode_timedelta=False)
    names, dataset.attrs = json.loads(dataset.attrs.get("names", "{}")), {}
    if isinstance(names, list):  # format 1 numbered its variables
        names = {f"v{number}": name for number, name in enumerate(names)}
    dataset = dataset.rename_vars(names)
    text = {name: v.astype(object) for name, v in dataset.variables.items() if v.dtype.kind in "UT"}
    dataset = dataset.assign(text)
    dataset.set_close(source.close if lazy else None)
    return dataset if lazy else dataset.load()
