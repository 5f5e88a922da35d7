"""The part of a result that a report covers, and the statistics that its text and tables share."""

from dataclasses import dataclass

import numpy as np

from episweep.result import NOT_RUN, OK, Result
from episweep.selection import (
    arrays_in,
    finite,
    is_constant,
    output_values,
    quantiles_by_stratum,
    varied_inputs,
    varies,
)
from episweep.subscripts import base_name, element_name, labels_at

#: These limits keep the report of any study quick to make and to read.
MAX_OUTPUTS, MAX_ARRAYS, MAX_SCENARIOS = 40, 8, 24
#: A longer description would interrupt a sentence or a caption.
_MAX_DESCRIPTION_LENGTH = 60
#: The statuses are 0 to 5.
_STATUS_COUNT = 6


@dataclass(frozen=True)
class OutputStatistics:
    """The statistics of an output in one scenario, over the successful runs."""

    runs: int  #: The runs that have a value.
    missing: int  #: The runs that have none, as when a level is never crossed.
    low: float = np.nan
    median: float = np.nan
    high: float = np.nan
    above_one: int = 0
    varies: bool = False


class Summary:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.study = result.study
        self.scenarios = result.scenarios[:MAX_SCENARIOS]
        arrays = arrays_in(result, "outputs")
        #: The outputs without strata.
        self.outputs = [n for n in result.names("outputs") if n not in arrays][:MAX_OUTPUTS]
        #: The quantiles of each output with strata, by scenario and stratum.
        self.arrays = {
            name: quantiles_by_stratum(result, name, self.scenarios) for name in arrays[:MAX_ARRAYS]
        }
        #: The element with the highest median, which stands for its array where only one fits.
        self.highest = {name: self._highest_of(name) for name in self.arrays}
        self.inputs = varied_inputs(result)
        #: The number of runs, by scenario and status.
        self.status_counts = np.array(
            [np.bincount(row, minlength=_STATUS_COUNT) for row in result.status.values]
        )
        self.runs = int(self.status_counts.sum())
        self.finished = self.runs - int(self.status_counts[:, NOT_RUN].sum())
        self.failed = self.finished - int(self.status_counts[:, OK].sum())
        self.statistics = {
            (output, scenario): self._statistics_of(output, place)
            for output in [*self.outputs, *self.highest.values()]
            for place, scenario in enumerate(self.scenarios)
        }

    def unit(self, output: str) -> str:
        return str(self.result[f"outputs/{output}"].attrs.get("units", ""))

    def dates(self, output: str, *times: float) -> str:
        """Such as `3 Mar 2020 to 9 Mar 2020`. It is empty unless the output is a date's time."""
        calendar = self.result.calendar
        if calendar is None or base_name(output) not in self.result.dated_outputs:
            return ""
        return " to ".join(map(calendar.in_words, times)) if np.isfinite(times).all() else ""

    def described(self, name: str) -> str:
        """The name, with its description or formula if that is short."""
        about = self.study.describe(name)
        if not 0 < len(about) <= _MAX_DESCRIPTION_LENGTH:
            return name
        is_formula = base_name(name) not in {
            *self.study.states,
            *self.study.parameters,
            *self.study.series,
        }
        if is_formula and "[" in about and (name != base_name(name) or "=" in about):
            # An array's formula has indices where the element has labels.
            return name
        return f"{name} = {about}" if is_formula else f"{name} ({about})"

    def varies(self, output: str) -> bool:
        return any(self.statistics[output, scenario].varies for scenario in self.scenarios)

    def _highest_of(self, output: str) -> str:
        medians = self.arrays[output].sel(output="median").values[0].ravel()
        labels = list(self.result.strata(f"outputs/{output}").values())
        return element_name(output, labels_at(labels, int(np.argsort(-medians, kind="stable")[0])))

    def _statistics_of(self, output: str, place: int) -> OutputStatistics:
        values = finite(output_values(self.result, output, self.scenarios[place]))
        missing = int(self.status_counts[place, OK]) - len(values)
        if len(values) == 0:
            return OutputStatistics(0, missing)
        low, median, high = np.quantile(values, [0.025, 0.5, 0.975])
        above = int(np.count_nonzero(values > 1))
        does_vary = varies(values) and not is_constant(self.result, output, self.scenarios[place])
        return OutputStatistics(len(values), missing, low, median, high, above, does_vary)
