"""The values that a caller gives to `evaluate`, as a matrix with a row for each sample."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from episweep.binding.variables import Variable
from episweep.errors import InputError

Values: TypeAlias = Mapping[Any, Any] | pd.DataFrame | ArrayLike
Matrix: TypeAlias = NDArray[np.float64]


class Samples(NamedTuple):
    #: The matrix's columns, with arrays element by element.
    parameters: tuple[str, ...]
    matrix: Matrix
    #: Those that the caller's table has for its rows.
    labels: "pd.Index[Any] | None" = None


def has_names(values: Values) -> bool:
    if isinstance(values, np.ndarray):
        return values.dtype.names is not None
    return isinstance(values, Mapping | pd.DataFrame | pd.Series)


def from_matrix(values: Any, parameters: Sequence[str], arrays: Mapping[str, Variable]) -> Samples:
    names = tuple(e for p in parameters for e in (arrays[p].elements if p in arrays else [p]))
    if not names:
        raise InputError(
            "the study has no inputs, so name the columns with 'parameters', or give a dictionary"
        )
    matrix = _numbers("the matrix", values)
    if matrix.ndim > 2 or np.atleast_2d(matrix).shape[1] != len(names):
        raise InputError(
            f"the matrix has the shape {matrix.shape}, and must have ({len(names)},) for one "
            f"sample or (samples, {len(names)}); its columns are {', '.join(names)}"
        )
    return Samples(names, np.ascontiguousarray(np.atleast_2d(matrix)))


def from_named(values: Any, arrays: Mapping[str, Variable]) -> Samples:
    """`arrays` are the study's parameters that have dimensions."""
    if isinstance(values, np.ndarray):
        values = {name: values[name] for name in values.dtype.names or ()}
    wholes: dict[str, Matrix] = {}
    singles: dict[str, Matrix] = {}
    for name, value in values.items():
        if not isinstance(name, str):
            raise InputError(f"{name!r} is not the name of a parameter")
        if name in wholes or name in singles:
            raise InputError(f"the parameter '{name}' is given twice")
        if name in arrays:
            wholes[name] = _array_columns(arrays[name], value)
        else:
            singles[name] = _column(name, value)
    rows = _common_length(wholes | singles)

    # An element that is given by itself overrides its array, as in a study file.
    columns: dict[str, Matrix] = {}
    for name in values.keys():  # noqa: SIM118 (a Series would give its values)
        if name in singles:
            columns[name] = singles[name]
        else:
            for element, column in zip(arrays[name].elements, wholes[name].T, strict=True):
                columns.setdefault(element, column)
    matrix = np.empty((rows, len(columns)))
    for j, column in enumerate(columns.values()):
        matrix[:, j] = column
    return Samples(tuple(columns), matrix, _row_labels(values, rows))


def _row_labels(values: Any, rows: int) -> "pd.Index[Any] | None":
    index = values.index if isinstance(values, pd.DataFrame) else None
    if isinstance(values, xr.Dataset):
        index = values.indexes.get("sample")
    if index is None or index.nlevels > 1 or len(index) != rows:
        return None
    return None if index.equals(pd.RangeIndex(rows)) else index


def _common_length(blocks: Mapping[str, Matrix]) -> int:
    """A single value stands for all samples."""
    name_with = {len(block): name for name, block in blocks.items() if len(block) != 1}
    if len(name_with) > 1:
        counts = " and ".join(f"'{name}' has {length:,}" for length, name in name_with.items())
        raise InputError(f"each parameter needs one value, or one for each sample, but {counts}")
    return next(iter(name_with), 1)


def _numbers(what: str, value: Any) -> Matrix:
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biufO":
            numbers = array.astype(np.float64, copy=False)
            # A masked value is missing, and the engine names the row of a NaN.
            return np.where(value.mask, np.nan, numbers) if np.ma.isMA(value) else numbers
        cause = f"it holds {array.dtype.name}"
    except (TypeError, ValueError) as error:
        cause = str(error)
    raise InputError(f"{what} must be real numbers: {cause}")


def _column(name: str, value: Any) -> Matrix:
    numbers = _numbers(f"the values of '{name}'", value)
    if numbers.shape[1:] not in ((), (1,)):
        raise InputError(
            f"'{name}' has the shape {numbers.shape}, and must be a number or have one for each "
            "sample; flatten a grid with ravel()"
        )
    return numbers.ravel()


def _array_columns(array: Variable, value: Any) -> Matrix:
    """With a column for each element, and one row or a row for each sample."""
    numbers = _numbers(f"the values of '{array.name}'", _in_label_order(array, value))
    if numbers.shape in ((), array.shape):
        numbers = numbers[np.newaxis]
    if numbers.shape[1:] == array.shape:
        return numbers.reshape(len(numbers), array.size)
    if np.ndim(value) == 0 or numbers.shape[1:] == (1,):
        return np.broadcast_to(numbers.reshape(-1, 1), (len(numbers), array.size))
    sizes = ", ".join(map(str, array.shape))
    raise InputError(
        f"'{array.name}' has the shape {numbers.shape}, and must have {array.shape} for its "
        f"{', '.join(array.axes)}, or (samples, {sizes}), or (samples, 1) for all elements alike"
    )


def _in_label_order(array: Variable, value: Any) -> Any:
    """Labelled values are matched by name, never by order."""
    axes = list(array.axes)
    if isinstance(value, Mapping):
        is_nested = any(np.ndim(part) or isinstance(part, Mapping) for part in value.values())
        try:
            value = pd.DataFrame(value) if is_nested else pd.Series(value)
        except ValueError as error:
            raise InputError(f"the values of '{array.name}' do not fit together: {error}") from None
        value = value.T if len(axes) > 1 else value
    if isinstance(value, pd.Series | pd.DataFrame):
        dims = ["sample", *axes][-value.ndim :]
        value = xr.DataArray(value.to_numpy(), [list(map(str, i)) for i in value.axes], dims)
    if not isinstance(value, xr.DataArray):
        return value

    if missing := [axis for axis in axes if axis not in value.dims]:
        raise InputError(f"the values of '{array.name}' have no axis '{missing[0]}'")
    for axis in (axis for axis in axes if axis in value.coords):
        given, wanted = list(map(str, value[axis].values)), list(map(str, array.axes[axis]))
        if sorted(given) != sorted(wanted):
            raise InputError(
                f"the values of '{array.name}' are labelled {', '.join(given)}, "
                f"but {axis} has {', '.join(wanted)}"
            )
        place = {label: i for i, label in enumerate(given)}
        value = value.isel({axis: [place[label] for label in wanted]})
    return value.transpose(..., *axes)
