"""The part of a result that a report covers, and the statistics that its text and tables share."""

from dataclasses import dataclass

import numpy as np

from episweep.result import NOT_RUN, OK, Result
from episweep.selection import finite, is_constant, output_values, varied_inputs, varies

#: These limits keep the report of any study quick to make and to read.
MAX_OUTPUTS, MAX_SCENARIOS = 40, 24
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
        self.outputs = result.names("outputs")[:MAX_OUTPUTS]
        self.scenarios = result.scenarios[:MAX_SCENARIOS]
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
            for output in self.outputs
            for place, scenario in enumerate(self.scenarios)
        }

    def unit(self, output: str) -> str:
        return str(self.result[f"outputs/{output}"].attrs.get("units", ""))

    def described(self, name: str) -> str:
        """The name, with its description or formula if that is short."""
        about = self.study.describe(name)
        if not 0 < len(about) <= _MAX_DESCRIPTION_LENGTH:
            return name
        is_formula = name not in self.study.states and name not in self.study.parameters
        return f"{name} = {about}" if is_formula else f"{name} ({about})"

    def varies(self, output: str) -> bool:
        return any(self.statistics[output, scenario].varies for scenario in self.scenarios)

    def _statistics_of(self, output: str, place: int) -> OutputStatistics:
        values = finite(output_values(self.result, output, self.scenarios[place]))
        missing = int(self.status_counts[place, OK]) - len(values)
        if len(values) == 0:
            return OutputStatistics(0, missing)
        low, median, high = np.quantile(values, [0.025, 0.5, 0.975])
        above = int(np.count_nonzero(values > 1))
        does_vary = varies(values) and not is_constant(self.result, output, self.scenarios[place])
        return OutputStatistics(len(values), missing, low, median, high, above, does_vary)
