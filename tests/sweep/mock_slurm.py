"""Stand-ins for sbatch, squeue and scontrol, which note their calls and say what they are told."""

import os
import subprocess

PROGRAMS = {
    "sbatch": """
        cluster=$(grep -o -- '\\(--clusters=\\|-M \\)[^ ]*' <<<"$*" | tail -1 | grep -o '[a-z]*$')
        echo "$((100 + $(grep -c ^sbatch "$here/calls")))${cluster:+;$cluster}"
    """,
    "squeue": """
        if [[ -e $here/failure ]]; then cat "$here/failure" >&2 && exit 1; fi
        [[ $* == *--clusters=* ]] && echo "CLUSTER: west"
        job=${*: -1}
        [[ -z $SQUEUE_PARTITION ]] && grep "^${job#--jobs=} " "$here/queue" && exit
        echo "slurm_load_jobs error: Invalid job id specified" >&2 && exit 1
    """,
    "scontrol": 'cat "$here/config"',
}


class MockSlurm:
    """Jobs get the ids 101, 102 and so on. With several clusters, sbatch chooses the last."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        for name, body in PROGRAMS.items():
            script = f'#!/bin/bash\nhere=${{0%/*}}\necho {name} "$@" >>"$here/calls"\n{body}\n'
            (folder / name).write_text(script)
            (folder / name).chmod(0o755)
        self.say(calls="", queue="", config="MaxArraySize            = 1001")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("SLURM", "SBATCH"))}
        self.environment = inherited | {"PATH": f"{folder}:{os.environ['PATH']}"}

    def say(self, **answers):
        """`queue` has a line for each task, `failure` is squeue's, and `config` scontrol's."""
        for name, text in answers.items():
            (self.folder / name).write_text(text + "\n")

    def calls(self, program):
        lines = (self.folder / "calls").read_text().splitlines()
        return [line.split()[1:] for line in lines if line.startswith(program)]

    def run(self, script, task=0):
        variables = self.environment | {"SLURM_ARRAY_TASK_ID": str(task)}
        subprocess.run(["bash", script], env=variables, check=True, capture_output=True)
