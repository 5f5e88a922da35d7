"""Runs a study as a user would, and gives what the program says and stores."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from result_files import datasets


@dataclass
class Sweep:
    path: Path
    data: dict
    summary: dict
    stdout: str
    stderr: str

    def __getitem__(self, output):
        """The values of an output in the first scenario; a number for a single run."""
        values = self.data[f"outputs/{output}"][0]
        return values[0] if len(values) == 1 else values

    def input(self, name):
        return self.data[f"inputs/{name}"]

    def index(self, output, index):
        """By the name of the input, in the first scenario."""
        return dict(zip(self.data["input"], self.data[f"global/{output}/{index}"][0], strict=True))

    def local(self, output, parameter):
        return self.data[f"local/{output}"][0, 0, list(self.data["parameter"]).index(parameter)]

    def facts(self, output):
        return self.scenario["outputs"][output]

    @property
    def scenario(self):
        return next(iter(self.summary["scenarios"].values()))

    @property
    def advice(self):
        return " ".join(self.scenario["advice"])

    @property
    def succeeded(self):
        return bool(np.all(self.data["status"] == 1))


def run_sweep(episweep, folder, study, *settings, name="out.h5", options=()):
    """`study` is a file or the text of one, and each setting is given to --set."""
    if isinstance(study, str):
        (folder / "study.toml").write_text(study)
        study = "study.toml"
    sets = [word for setting in settings for word in ("--set", setting)]
    done = episweep("run", study, "-o", name, "--force", *sets, *options)
    summary = json.loads(episweep("summary", name, "--json").stdout)
    return Sweep(folder / name, datasets(folder / name), summary, done.stdout, done.stderr)
