"""Runs a study once, as a user would."""

import json

import numpy as np


class Simulation(dict):
    """What `simulate --json` prints, and its messages."""

    stderr = ""

    @property
    def order(self):
        return [event["name"] for event in self["events"]]

    def times(self, name=None):
        return [event["time"] for event in self["events"] if name in (None, event["name"])]

    def curve(self, name):
        return np.array(self["trajectories"][name], dtype=float)


def run_once(episweep, folder, study, *settings, status=0, options=()):
    """`study` is the text of one, and each setting is given to --set."""
    (folder / "study.toml").write_text(study)
    sets = [f"--set={setting}" for setting in settings]
    done = episweep("simulate", "study.toml", "--json", *sets, *options, status=status)
    run = Simulation(json.loads(done.stdout or "{}"))
    run.stderr = done.stderr
    return run
