"""The methods of a `Study` that need the engine."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from episweep.binding import running, simulation
from episweep.binding.arguments import Names, names_in, scenario_name, thread_count, whole_number
from episweep.binding.audit import Audit, Derivation
from episweep.binding.equilibria import BifurcationDiagram, Equilibrium
from episweep.binding.evaluation import Request, expected_rows
from episweep.binding.extension import engine
from episweep.binding.fit import Fit
from episweep.binding.loaded import Loaded, is_text, unpickled
from episweep.binding.observer import Observer, Progress, warn
from episweep.binding.optimization import Optimization
from episweep.binding.samples import Values
from episweep.errors import Error
from episweep.overrides import assignments

if TYPE_CHECKING:
    from episweep.result import Result

#: As `episweep::max_starts`.
_MOST_STARTS = 1000


class Capabilities:
    """Each method releases the GIL, and stops on Ctrl-C. Threads may share one study."""

    _loaded: Loaded | None = None
    #: After unpickling: the text that the engine had made, which needs no other file.
    _resolved: str | None = None

    def __init__(self, source: str | os.PathLike[str], changes: Mapping[str, Any]) -> None:
        if is_text(source) and not changes:
            self.text = os.fspath(source)
        else:
            self._loaded = Loaded.read(source, assignments(changes))
            self.text = self._loaded.study.text()

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        if loaded := state.pop("_loaded", None):
            text = loaded.study.text()
            state["_resolved"] = self.text if text == self.text else text
        return state

    def _load(self) -> Loaded:
        if self._loaded is None:
            resolved = self._resolved
            self._loaded = unpickled(resolved) if resolved else Loaded.read(self.text, [])
        return self._loaded

    @property
    def _study(self) -> "engine.Study":
        return self._load().study

    @property
    def name(self) -> str:
        """By default the name of the file, without its extension."""
        return self._study.name()

    @property
    def inputs(self) -> list[str]:
        """The names of the inputs. An array has one for each element, such as `gamma[adult]`."""
        return self._study.inputs()

    @property
    def outputs(self) -> list[str]:
        """The names of the outputs. An array has one for each element."""
        return self._study.outputs()

    @property
    def scenarios(self) -> list[str]:
        """The names of the scenarios."""
        return self._study.scenarios()

    def evaluate(
        self,
        values: Values | None = None,
        *,
        trajectories: Names = (),
        gradients: Names = (),
        scenarios: Names = (),
        parameters: Names = (),
        threads: int | None = None,
        progress: Progress = None,
    ) -> xr.Dataset:
        """Runs the model in memory, at your own values of its parameters.

        `values` is a dictionary, a `DataFrame` or a `Dataset`, with a number or a column for each
        parameter to change. Or it is a matrix, whose columns are `parameters`, by default the
        study's inputs. Other parameters keep their stated values, and a value that a scenario sets
        replaces yours.

        The result has each output and `status` (1 is success) on the axes (scenario, sample). A
        failed run has NaN in all that it did not reach. Each of `trajectories` is a variable with
        the axis `time`. Each output in `gradients` adds `NAME_gradient`, with its derivatives by
        the given parameters on the axis `parameter`.

        The first call of each kind compiles the model, and later ones reuse the code.
        """
        loaded = self._load()
        samples = loaded.samples(values, names_in("parameters", parameters))
        request = Request(
            samples.parameters,
            names_in("scenarios", scenarios),
            names_in("trajectories", trajectories),
            names_in("gradients", gradients),
            thread_count(threads),
            expected_rows(len(samples.matrix)),
        )
        with Observer("Evaluating", progress) as observer:
            return loaded.evaluator(request)(samples, observer)

    def simulate(self, *, scenario: str | None = None, sample: int | None = None) -> xr.Dataset:
        """One run, at the stated values of the parameters or at one `sample` of the design.

        The result has each state and stored trajectory over `time`, and the outputs. If the run
        fails, a warning gives the cause, `attrs["status"]` is not `ok`, and later values are NaN.
        `attrs["events"]` lists the name and the time of each event that fired.
        """
        row = None if sample is None else whole_number("sample", sample, 0, sys.maxsize)
        with Observer("Simulating") as observer:
            run = engine.simulate(self._study, scenario_name(scenario), row, observer)
        warn([*run.warnings, run.failure] if run.failure else run.warnings)
        return simulation.dataset_of(run, self._study)

    def r0(self, *, scenario: str | None = None) -> Derivation:
        """R0 with its formula and its sensitivities. `float()` of the result is the number.

        Raises `Error` if the model has no R0, or if the stability of its disease-free state
        contradicts the one that was derived.
        """
        with Observer("Deriving R0") as observer:
            found = engine.r0(self._study, scenario_name(scenario), observer)
        warn(found.warnings)
        if found.contradiction:
            raise Error(found.contradiction)
        return Derivation.of(found)

    def check(self) -> Audit:
        """Audits each scenario's equations. An error in them is a finding, and is not raised."""
        with Observer("Checking") as observer:
            return Audit.of(engine.check(self._study, observer))

    def equilibria(self, *, scenario: str | None = None) -> list[Equilibrium]:
        """Those that a search finds at the stated values of the parameters. It may miss some."""
        with Observer("Searching") as observer:
            found = engine.equilibria(self._study, scenario_name(scenario), observer)
        warn(found.warnings)
        return [Equilibrium.of(point, found.states) for point in found.points]

    def bifurcation(
        self, parameter: str, low: float, high: float, *, scenario: str | None = None
    ) -> BifurcationDiagram:
        """Follows the branches of equilibria as one parameter goes from `low` to `high`."""
        with Observer("Following the branches") as observer:
            found = engine.bifurcation(
                self._study, parameter, float(low), float(high), scenario_name(scenario), observer
            )
        warn(found.warnings)
        return BifurcationDiagram.of(found)

    def fit(
        self,
        *,
        scenario: str | None = None,
        starts: int = 32,
        profiles: Names | None = None,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> Fit:
        """Maximises the likelihood of the study's `[observations]` over its inputs.

        The inputs and outputs in `profiles`, by default all, get 95% profile-likelihood intervals.
        Warnings name inputs that the data cannot tell apart, and estimates that sit on a bound.
        """
        starts = whole_number("starts", starts, 1, _MOST_STARTS)
        names = None if profiles is None else names_in("profiles", profiles)
        with Observer("Fitting", progress) as observer:
            found = engine.fit(
                self._study, scenario_name(scenario), starts, names, thread_count(threads), observer
            )
        warn(found.warnings)
        return Fit.of(found)

    def optimize(
        self,
        *,
        scenario: str | None = None,
        starts: int = 8,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> Optimization:
        """Chooses the study's `[controls]` for its `[objective]`.

        If no optimum is found, a warning says why, and the result has the best point.
        """
        starts = whole_number("starts", starts, 1, _MOST_STARTS)
        with Observer("Optimising", progress) as observer:
            found = engine.optimize(
                self._study, scenario_name(scenario), starts, thread_count(threads), observer
            )
        warn([*found.warnings, found.failure] if found.failure else found.warnings)
        return Optimization.of(found, self.outputs)

    def run(
        self,
        output: str | os.PathLike[str] | None = None,
        *,
        threads: int | None = None,
        force: bool = False,
        resume: bool = False,
        strict: bool = False,
        progress: Progress = None,
    ) -> "Result":
        """Runs every sample of the design into a result file, and returns that file, opened.

        Without `output` the file is a temporary one. `force` replaces an existing file. Ctrl-C
        saves the finished runs, and `resume` continues from them. Raises `Error` if every run
        fails, or with `strict` if any does.
        """
        study, options = (
            self._study,
            (thread_count(threads), bool(force), bool(resume), bool(strict)),
        )

        def write(path: Path) -> None:
            try:
                with Observer("Running", progress) as observer:
                    report = engine.run(study, path, *options, observer)
            except Error as error:
                raise running.with_keywords(error) from None
            except KeyboardInterrupt as interrupt:
                if output is not None:
                    interrupt.add_note("The same call with resume=True continues the run.")
                raise
            running.require_success(report, is_kept=output is not None)

        return running.result_of(write, output)
