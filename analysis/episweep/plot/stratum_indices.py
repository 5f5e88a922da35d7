"""A global index of an output in each stratum."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from episweep.errors import InputError
from episweep.excerpt import excerpt, is_ordered
from episweep.plot.global_indices import INDEX_NAMES
from episweep.plot.style import GREY, name_ticks, prepare_rows, safe_text, show_message, wrapped
from episweep.result import Result
from episweep.selection import (
    SIGNED_INDICES,
    check_index,
    choose_array,
    choose_scenario,
    default_index,
    in_scenario,
)
from episweep.subscripts import labels_at, size_of

#: More inputs than these would not fit on a page.
_MAX_INPUTS = 20
#: Strata on a scale need few labels, so more of them fit than of those that each need one.
_MAX_ORDERED_STRATA, _MAX_NAMED_STRATA = 400, 20
#: Labels stand upright if together they have more characters than fit along the axis.
_MAX_LABEL_LENGTH, _AXIS_CHARACTERS = 28, 32
#: In inches: the height that the colour bar's label needs, and that of an upright character.
_MARGIN, _CHARACTER_WIDTH = 0.7, 0.07


def indices_by_stratum(
    result: Result,
    output: str | None = None,
    index: str | None = None,
    *,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A map of one index, with a row for each input and a column for each stratum.

    The strongest input is on top. If some inputs or strata do not fit, the labels say so.
    """
    output, scenario = choose_array(result, "global", output), choose_scenario(result, scenario)
    index = index or default_index(result, output)
    check_index(result, output, index)
    array = in_scenario(result[f"global/{output}/{index}"], scenario)
    strata = result.strata(f"global/{output}")
    if array.ndim > 1 + len(strata):
        raise InputError(f"{index} of '{output}' has a further axis; draw it for one element")
    labels, inputs = list(strata.values()), result["input"].values
    values = array.values.reshape(len(inputs), -1)
    sizes = np.nan_to_num(np.abs(values))
    rows = np.argsort(-sizes.max(axis=1), kind="stable")[:_MAX_INPUTS]
    most = _MAX_ORDERED_STRATA if is_ordered(labels) else _MAX_NAMED_STRATA
    columns = excerpt(labels, sizes.max(axis=0), most)

    names = [", ".join(labels_at(labels, column)) for column in columns]
    longest = min(max(map(len, names)), _MAX_LABEL_LENGTH)
    is_upright = len(names) <= _MAX_NAMED_STRATA and len(names) * longest > _AXIS_CHARACTERS
    is_new = ax is None
    ax = prepare_rows(ax, list(inputs[rows]), row_height=0.24)
    if is_new and isinstance(ax.figure, Figure):
        ax.figure.set_figheight(
            ax.figure.get_figheight() + _MARGIN + _CHARACTER_WIDTH * longest * is_upright
        )
    ax.grid(False)
    across = ", ".join(strata)
    if len(columns) < size_of(labels):
        which = "evenly spaced" if is_ordered(labels) else "with the largest indices"
        across += f": {len(columns)} of {size_of(labels):,}, {which}"
    ax.set_xlabel(wrapped(across, 40))
    if len(rows) < len(inputs):
        ax.set_ylabel(f"the {len(rows)} strongest of {len(inputs):,} inputs")
    if np.isnan(values).all():
        return show_message(ax, "There are no indices.")

    if len(names) > _MAX_NAMED_STRATA:
        name_ticks(ax, names)
    else:
        ax.set_xticks(
            range(len(names)), [safe_text(n, longest) for n in names], rotation=90 * is_upright
        )
    is_signed, top = index in SIGNED_INDICES, 1 if index == "prcc" else sizes.max()
    image = ax.imshow(
        values[np.ix_(rows, columns)],
        mpl.colormaps["RdBu" if is_signed else "Blues"].with_extremes(bad=GREY),
        aspect="auto",
        interpolation="nearest",
        vmin=-top if is_signed else 0,
        vmax=top,
    )
    bar = ax.figure.colorbar(
        image, ax=ax, label=wrapped(f"{INDEX_NAMES[index]} for {output}", 24, 3)
    )
    bar.ax.tick_params(labelsize="small")
    return ax
