import logging
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from importlib.util import find_spec

import psutil
import pytest
from support import CASES, cli_json, refusal, small_system
from support.processes import is_alive

import windstore
from windstore import NoOptimumError
from windstore.runtime.progress import logger

DAYS = small_system(0, days=40)


def figures(result):
    return result.to_dict(), result.days.to_dict()


@pytest.fixture(scope="module")
def serial():
    return figures(windstore.size(DAYS, method="decomposition"))


def test_local_processes_give_the_serial_results(serial):
    def others():
        return [
            windstore.value(example=True, capacity=[100, 200], train_days=340).to_dict(),
            windstore.bid("reserve_bidding_classroom", sweep=[2, 4]).to_dict(),
            windstore.offer("offering_classroom", scenarios=10, choose_bandwidth=True, sweep="bandwidth").to_dict(),
            windstore.size(CASES / "sizing_1.dat", sweep={"clusters": [1, 2], "wind_share": [0]}).to_dict(),
        ]

    with windstore.parallel(jobs=2):
        assert figures(windstore.size(DAYS, method="decomposition")) == serial
        in_parallel = others()
        assert len(workers_of(psutil.Process())) == 2
        stuck = DAYS | {"power_min": [100, 0], "demand": DAYS["demand"].clip(100)}
        stuck |= {"charge_efficiency": 1, "discharge_efficiency": 1}  # or a store could burn the surplus
        stuck["demand"][29] = 50
        with pytest.raises(NoOptimumError, match="the day 30 has no optimum") as caught:
            windstore.size(stuck, method="decomposition")
        assert caught.value.status == "infeasible"
    assert in_parallel == others()
    assert not workers_of(psutil.Process())


def workers_of(process):
    return [
        child for child in process.children(recursive=True) if is_alive(child) and "LokyProcess" in str(child.cmdline())
    ]


@contextmanager
def on_progress(action):
    handler, level = logging.Handler(), logger.level
    handler.emit = lambda record: action(record.getMessage())
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def test_a_dask_cluster_gives_the_serial_result_even_if_a_worker_is_killed(serial):
    from distributed import LocalCluster

    killed = []
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:

        def kill_one_midway(stage):
            if stage == "Dispatching all days: 20%" and not killed:
                killed.append(cluster.workers[0].pid)
                os.kill(killed[0], signal.SIGKILL)

        with on_progress(kill_one_midway), windstore.parallel(scheduler=cluster.scheduler_address):
            assert figures(windstore.size(DAYS, method="decomposition")) == serial
        assert killed
        command = "balance", "balancing_classroom", "--sweep", "limit=1,2"
        assert cli_json(*command, "--scheduler", cluster.scheduler_address) == cli_json(*command)


@pytest.mark.parametrize("stop", ["ctrl-c", "kill"])
def test_stopping_leaves_no_worker_behind(stop):
    command = [sys.executable, "-m", "windstore", "size", "isone", "--method", "decomposition", "--jobs", "2"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),  # a background shell ignores it
    ) as process:
        assert any("Dispatching" in line or "Cutting" in line for line in process.stderr)
        workers = workers_of(psutil.Process(process.pid))
        assert len(workers) == 2
        os.killpg(process.pid, signal.SIGINT) if stop == "ctrl-c" else process.kill()
        said = process.stderr.read()
    deadline = time.monotonic() + 20
    while any(map(is_alive, workers)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not any(map(is_alive, workers))
    assert process.returncode != 0
    assert "Traceback" not in said


def test_bad_choices():
    assert "--jobs of 1 or more" in refusal("size", "sizing_classroom", "--jobs", 0)


def test_a_scheduler_needs_no_windstore_and_threads_take_turns_at_a_named_solver(glpk, tmp_path):
    from distributed import Client

    def start(script, *arguments):
        return subprocess.Popen([sys.executable, "-c", script, *arguments], stderr=subprocess.DEVNULL)

    file = str(tmp_path / "scheduler.json")
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file
    blind = "import sys; sys.modules['windstore'] = None; from distributed.cli.dask_scheduler import main; main()"
    worker = "from distributed.cli.dask_worker import main; main()"
    processes = [start(blind, *local, "--port", "0"), start(worker, *local, "--nthreads", "4", "--no-nanny")]
    try:
        with Client(scheduler_file=file, set_as_default=False, timeout=60) as client:
            address = client.scheduler.address
        for solver in [glpk, *(["gurobi"] if find_spec("gurobipy") else [])]:
            with windstore.parallel(scheduler=address):
                sweep = windstore.bid("reserve_bidding_classroom", sweep=range(2, 14), solver=solver).sweep
            # Each further MWh brings half a MWh to start with, which sells at 60.
            assert list(sweep.stochastic) == pytest.approx([4.5 + 30 * size for size in range(2, 14)])
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_losing_the_only_worker_ends_the_run(monkeypatch):
    from distributed import Client, LocalCluster

    monkeypatch.setattr("windstore.runtime.cluster._RESTART_SECONDS", 1)
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        address = cluster.scheduler_address
        with windstore.parallel(scheduler=address), Client(address, set_as_default=False) as client:
            client.retire_workers(list(client.nthreads()))
            with pytest.raises(windstore.WindstoreError, match=r"Every worker.*was lost"):
                windstore.bid("reserve_bidding_classroom", sweep=[2, 4])
