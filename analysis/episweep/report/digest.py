"""What a report covers of one result, and the few numbers that its words and tables share."""

from dataclasses import dataclass

import numpy as np

from episweep.result import NOT_RUN, OK, Result
from episweep.selection import finite, is_constant, output_values, varied_inputs, varies

MOST_OUTPUTS, MOST_SCENARIOS = 40, 24


@dataclass(frozen=True)
class Spread:
    """Of an output in one scenario, over the successful runs."""

    runs: int  #: That have a value.
    missing: int  #: That have none, such as a level that was never crossed.
    low: float = np.nan
    median: float = np.nan
    high: float = np.nan
    above_one: int = 0
    varies: bool = False


class Digest:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.study = result.study
        self.outputs = result.names("outputs")[:MOST_OUTPUTS]
        self.scenarios = result.scenarios[:MOST_SCENARIOS]
        self.inputs = varied_inputs(result)
        #: The number of runs, by scenario and status.
        self.tally = np.array([np.bincount(row, minlength=6) for row in result.status.values])
        self.runs = int(self.tally.sum())
        self.finished = self.runs - int(self.tally[:, NOT_RUN].sum())
        self.failed = self.finished - int(self.tally[:, OK].sum())
        self.spreads = {
            (output, scenario): self._spread(output, place)
            for output in self.outputs
            for place, scenario in enumerate(self.scenarios)
        }

    def unit(self, output: str) -> str:
        return str(self.result[f"outputs/{output}"].attrs.get("units", ""))

    def titled(self, name: str) -> str:
        """The name, with what it stands for if that is short."""
        about = self.study.describe(name)
        if not 0 < len(about) <= 60:
            return name
        is_formula = name not in self.study.states and name not in self.study.parameters
        return f"{name} = {about}" if is_formula else f"{name} ({about})"

    def varies(self, output: str) -> bool:
        return any(self.spreads[output, scenario].varies for scenario in self.scenarios)

    def _spread(self, output: str, place: int) -> Spread:
        values = finite(output_values(self.result, output, self.scenarios[place]))
        missing = int(self.tally[place, OK]) - len(values)
        if len(values) == 0:
            return Spread(0, missing)
        low, median, high = np.quantile(values, [0.025, 0.5, 0.975])
        above = int(np.count_nonzero(values > 1))
        does_vary = varies(values) and not is_constant(self.result, output, self.scenarios[place])
        return Spread(len(values), missing, low, median, high, above, does_vary)
