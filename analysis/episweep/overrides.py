"""Python values as the overrides that `--set` takes."""

import datetime
import json
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from episweep.errors import InputError


def assignments(changes: Mapping[str, Any]) -> list[str]:
    """Each as `KEY=VALUE`."""
    return [f"{key}={to_toml(value)}" for key, value in changes.items()]


def to_toml(value: Any) -> str:
    """The value as TOML text on one line."""
    if isinstance(value, np.generic | np.ndarray) and value.dtype.kind == "M":
        value = value.astype("datetime64[s]")
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, str | os.PathLike):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{to_toml(k)} = {to_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(to_toml, value)) + "]"
    raise InputError(f"{value!r} cannot be written in a study file")
