"""The binding as a guest in a process: threads, signals, forks, terminals and other libraries."""

import copy
import os
import pickle
import pty
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import episweep
import numpy as np
import pytest
from python_studies import SIR, SLOW, python_command, run_python


class Enough(Exception):
    pass


def test_threads_share_a_study():
    study = episweep.Study(SIR)
    betas = [np.linspace(1, 2, count) for count in range(30, 70)]
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(study.evaluate, [{"beta": beta} for beta in betas])
    for beta, runs in zip(betas, results, strict=True):
        np.testing.assert_allclose(runs["R0"][0], 2 * beta)


def test_python_runs_while_the_engine_does():
    """The runs would take hours. They end only when another thread has had its turn."""
    started, answered = threading.Event(), threading.Event()
    threading.Thread(target=lambda: started.wait() and answered.set()).start()

    def progress(done, total):
        started.set()
        if answered.is_set():
            raise Enough

    with pytest.raises(Enough):
        episweep.Study(SLOW).evaluate({"x0": np.ones(10**6)}, progress=progress)


@pytest.mark.parametrize(
    "call",
    [
        "study.evaluate({'turns': [1e7] * 64})",
        "episweep.Study(SLOW, set={'parameters.turns': 1e7}).simulate()",
        "episweep.Study(SLOW, set=PROBLEM).optimize()",
    ],
)
def test_ctrl_c_stops_a_call_and_leaves_the_study_usable(call):
    done = run_python(f"""
        import os, signal, threading, episweep
        PROBLEM = {{"controls.turns": {{"min": 1e6, "max": 1e7}}, "objective.minimize": "last",
                   "design.samples": 8}}
        study = episweep.Study(SLOW)
        threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {call}
        except KeyboardInterrupt:
            print(study.evaluate({{"turns": 0}})["last"].item())
    """)
    assert done.stdout == "1.0\n"


def test_ctrl_c_saves_the_finished_runs_and_resume_continues(tmp_path):
    study = episweep.Study(SLOW, set={"design.samples": 20_000, "parameters.turns": 10})

    def interrupt(done, total):
        if done:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt, match="resume=True"):
        study.run(tmp_path / "slow.h5", progress=interrupt)
    with episweep.open(tmp_path / "slow.h5") as part:
        saved = int((part.status == 1).sum())
        assert not part.complete and 0 < saved < 20_000
    counts = []
    whole = study.run(tmp_path / "slow.h5", resume=True, progress=lambda n, _: counts.append(n))
    assert whole.complete and min(counts) >= saved and (whole.status == 1).all()


def test_python_exits_cleanly_while_the_engine_works():
    done = run_python("""
        import threading, episweep
        started = threading.Event()
        options = {"values": {"turns": [1e7] * 64}, "progress": lambda *_: started.set()}
        study = episweep.Study(SLOW)
        study.evaluate({"turns": 1})
        threading.Thread(target=study.evaluate, kwargs=options, daemon=True).start()
        started.wait(1)
    """)
    assert done.stderr == ""


def test_a_pickled_study_needs_none_of_its_files(tmp_path):
    (tmp_path / "model.toml").write_text(SIR)
    (tmp_path / "study.toml").write_text('model = "model.toml"')
    studies = [
        episweep.Study(tmp_path / "study.toml", set={"parameters.beta": 2}),
        episweep.Study(f'model = "{tmp_path}/model.toml"\nparameters.beta = 2'),
    ]
    expected = [study.evaluate() for study in studies]
    (tmp_path / "model.toml").unlink()
    for study, runs in zip(studies, expected, strict=True):
        for twin in (pickle.loads(pickle.dumps(study)), copy.deepcopy(study)):
            assert twin.text == study.text and twin.evaluate().identical(runs)
    assert pytest.approx(4) == pickle.loads(pickle.dumps(studies[0].r0())).R0


def test_workers_that_are_forked_after_threads_have_run():
    run_python("""
        import multiprocessing, episweep, numpy as np
        study = episweep.Study(SIR)
        values = {"beta": np.linspace(1, 2, 500)}

        def inherited(_):
            assert study.run(threads=2).complete
            return study.evaluate(values, threads=2)

        expected = inherited(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            results = pool.map(inherited, range(2)) + pool.map(study.evaluate, [values] * 4)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            results.append(pool.apply(study.evaluate, [values]))
        assert all(runs.identical(expected) for runs in results)
    """)


NEIGHBOURS = {
    "engine": "import episweep; episweep.Study(SIR).evaluate()",
    "h5py": "import h5py; h5py.File('a.h5', 'w').close()",
    "netCDF4": "import netCDF4; netCDF4.Dataset('a.nc', 'w').close()",
    "numba": "import numba; assert numba.njit(lambda x: x + 1)(1) == 2",
}


@pytest.mark.parametrize("order", ["engine numba netCDF4 h5py", "netCDF4 numba h5py engine"])
def test_other_copies_of_llvm_and_hdf5_live_beside_it(order, tmp_path):
    steps = "\n".join(NEIGHBOURS[name] for name in order.split())
    last = "assert episweep.Study(SIR).run('sir.h5').outputs['R0'].min() > 1\n"
    last += "assert netCDF4.Dataset('sir.h5')['outputs/R0'][:].min() > 1"
    run_python(f"{steps}\n{steps}\n{last}", cwd=tmp_path)


def test_memory_stays_level_over_many_calls():
    run_python("""
        import episweep, numpy as np, resource
        study, values = episweep.Study(SIR), {"beta": np.linspace(1, 2, 24)}

        def pages_after(calls):
            for _ in range(calls):
                study.evaluate(values, trajectories="I", threads=2)
            return int(open("/proc/self/statm").read().split()[1])

        before = pages_after(200)
        assert (pages_after(1000) - before) * resource.getpagesize() < 1e6
    """)


# It goes on until it is interrupted.
ENDLESS = "import episweep; episweep.Study(SLOW).evaluate({'x0': [1] * 10**6})"


def test_a_terminal_shows_progress():
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(python_command(ENDLESS), stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        while b"% of 1,000,000" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            while True:
                shown += os.read(screen, 1000)
    os.close(screen)
    assert b"\rEvaluating [" in shown and b"KeyboardInterrupt" in shown
    assert process.returncode == -signal.SIGINT


def test_a_notebook_shows_progress_and_can_interrupt(tmp_path, monkeypatch):
    from jupyter_client import KernelManager  # noqa: PLC0415 (slow, and only needed here)

    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    manager = KernelManager(transport="ipc", ip="kernel", connection_file="kernel.json")
    manager.start_kernel()
    try:
        client = manager.client()
        client.start_channels()
        client.wait_for_ready(120)
        client.execute(f"SLOW = {SLOW!r}; {ENDLESS}")

        def wait_for(key, text):
            while text not in (content := client.get_iopub_msg(timeout=120)["content"]).get(
                key, ""
            ):
                assert "ename" not in content, content

        wait_for("text", "% of 1,000,000")
        manager.interrupt_kernel()
        wait_for("ename", "KeyboardInterrupt")
        client.stop_channels()
    finally:
        manager.shutdown_kernel(now=True)


def test_a_log_gets_no_progress_unless_it_is_asked_for(capsys):
    study, values = episweep.Study(SLOW), {"x0": np.ones(400)}
    study.evaluate(values)
    assert capsys.readouterr().err == ""
    study.evaluate(values, progress=True)
    assert "\rEvaluating" in capsys.readouterr().err
