"""Opens a result file with HDF5, and reads each dataset only when it is used."""

import contextlib
import io
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from episweep.errors import InputError

FORMAT_VERSION = 1


def text_of(node: h5py.HLObject, attribute: str) -> str:
    """A text attribute, which is empty if it is not there."""
    value = node.attrs.get(attribute, "")
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, str) else ""


def open_file(path: Path) -> h5py.File:
    if not path.is_file():
        raise InputError(f"'{path}' " + ("is a folder" if path.is_dir() else "does not exist"))
    try:
        file = _open_with_or_without_locks(path)
    except PermissionError:
        raise InputError(f"'{path}' may not be read: permission denied") from None
    except OSError as error:
        if h5py.is_hdf5(path):
            raise InputError(f"'{path}' is damaged or cut short ({error})") from None
        hint = f"; 'episweep run {path}' makes one" if path.suffix == ".toml" else ""
        raise InputError(f"'{path}' is not a result file{hint}") from None
    if problem := _format_problem(file):
        file.close()
        raise InputError(f"'{path}' {problem}")
    return file


class _Stream(io.FileIO):
    """HDF5 drops its stream when the file is closed, but does not close it."""

    def __del__(self) -> None:
        self.close()


def _open_with_or_without_locks(path: Path) -> h5py.File:
    # NFS and Lustre may have no locks. Going without is not the first try, because HDF5 refuses to
    # open a file both with and without them in one process.
    for locking in (None, False):
        with contextlib.suppress(OSError):
            return h5py.File(path, locking=locking)
    # HDF5_USE_FILE_LOCKING overrides `locking`, but HDF5 cannot lock a stream of Python's.
    return h5py.File(_Stream(path))


class Renamings:
    """The names that the file spells differently from the study, such as `time_` for `time`."""

    def __init__(self, file: h5py.File) -> None:
        lines = text_of(file, "renamed").split("\n")
        self._in_study = dict(line.split("\t") for line in lines if line)
        self._in_file = {name: stored for stored, name in self._in_study.items()}
        self._root = set(file)

    def in_study(self, name: str) -> str:
        return self._in_study.get(name, name)

    def in_file(self, path: str) -> str:
        if not self._in_file:
            return path
        first, *rest = path.strip("/").split("/")
        # An axis keeps the name that it shares with an input or an output.
        first = first if first in self._root else self._in_file.get(first, first)
        return "/".join([first, *(self._in_file.get(name, name) for name in rest)]) or "/"


def _format_problem(file: h5py.File) -> str | None:
    if text_of(file, "format") != "episweep":
        return "is an HDF5 file, but not one of episweep's results"
    if file.attrs.get("format_version", 0) > FORMAT_VERSION:
        return "has a newer format than this package reads; upgrade the package"
    for name in ("scenario", "sample", "input", "parameter", "status", "inputs", "outputs"):
        if name not in file:
            return f"is damaged: it has no '{name}'"
    return None


class LazyArray(BackendArray):
    """A dataset that is read in the pieces that are asked for.

    The space of a run that was never done holds whatever was on the disk. `done` is False for
    those runs, along the dataset's leading axes, and they read as NaN.
    """

    def __init__(self, dataset: h5py.Dataset, done: NDArray[np.bool_] | None) -> None:
        self.dataset = dataset
        self.done = done
        self.shape = dataset.shape
        self.dtype = dataset.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER_1VECTOR, self._read
        )

    def __deepcopy__(self, memo: object) -> "LazyArray":
        # Nothing here can be changed, and h5py's handles cannot be copied.
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return indexing.NumpyIndexingAdapter, (self._read((slice(None),) * len(self.shape)),)

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        if not self.dataset:
            raise InputError(
                "the result file is closed; call .load() on an array before closing it"
            )
        values = np.asarray(self.dataset[key])
        if self.done is None:
            return values
        done = np.asarray(self.done[key[: self.done.ndim]])
        return np.where(done.reshape(done.shape + (1,) * (values.ndim - done.ndim)), values, np.nan)


def lazy(dataset: h5py.Dataset, done: NDArray[np.bool_] | None) -> Any:
    """Wraps a dataset as xarray's own backends do: it is cached, and copied on write."""
    array: Any = indexing.LazilyIndexedArray(LazyArray(dataset, done))
    copied = indexing.CopyOnWriteArray(array)
    return indexing.MemoryCachedArray(copied)  # type: ignore[no-untyped-call]
