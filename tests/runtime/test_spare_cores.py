import os
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest
from support.processes import is_alive

from windstore import InputError
from windstore.runtime import spare_cores
from windstore.runtime.execution import on_spare_cores, on_threads, run_all
from windstore.runtime.workers import Workers


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(spare_cores, "_WORTH_STARTING_SECONDS", 0)
    monkeypatch.setattr("loky.cpu_count", lambda: 2)


def after_the_last(folder, fails=lambda number: False):
    """A task whose first run waits until the last has begun, which only another process can do."""

    def task(number):
        (folder / str(number)).touch()
        deadline = time.monotonic() + 60
        while not (folder / "2").exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        if fails(number):
            raise InputError("it is wrong.")
        return number, os.getpid()

    return task


def test_another_process_takes_the_last_tasks_and_is_gone_afterwards(eager, tmp_path):
    with on_spare_cores():
        numbers, processes = zip(*run_all(after_the_last(tmp_path), {"a": 0, "b": 1, "c": 2}, "Work"), strict=True)
        assert on_threads(partial(pow, 2), range(5)) == [1, 2, 4, 8, 16]
    assert numbers == (0, 1, 2) and processes[0] == os.getpid() != processes[2]
    assert not psutil.pid_exists(processes[2])


def test_the_first_failure_is_named_though_a_later_one_came_sooner(eager, tmp_path):
    with on_spare_cores(), pytest.raises(InputError, match="b: it is wrong"):
        run_all(after_the_last(tmp_path, lambda number: number > 0), {"a": 0, "b": 1, "c": 2}, "Work")


def test_what_a_lost_process_held_is_done_here(eager, tmp_path):
    here = os.getpid()
    task = after_the_last(tmp_path, lambda _: os.getpid() != here and os._exit(1))
    with on_spare_cores():
        assert run_all(task, {"a": 0, "b": 1, "c": 2}, "Work") == [(0, here), (1, here), (2, here)]


def test_short_work_starts_no_process():
    spare = spare_cores.SpareCores(3, object)
    assert list(spare.map(abs, range(-50, 0))) == list(range(50, 0, -1)) and spare.pool is None


def test_a_warm_process_keeps_its_prints_to_itself_and_is_killed_without_a_word(eager, tmp_path, capfd):
    here = os.getpid()
    task = after_the_last(tmp_path, lambda _: os.getpid() != here and not os.write(1, b"a banner"))
    with on_spare_cores("this"):
        processes = [process for _, process in run_all(task, {"a": 0, "b": 1, "c": 2}, "Work")]
    assert processes[2] != here and capfd.readouterr() == ("", "")


def test_a_mistake_does_not_wait_for_a_process_that_is_still_starting(eager, tmp_path, monkeypatch):
    (tmp_path / "endless.py").write_text("import time\ntime.sleep(1e6)")
    monkeypatch.syspath_prepend(tmp_path)
    before = set(psutil.Process().children())
    with pytest.raises(InputError), on_spare_cores("endless"):
        assert set(psutil.Process().children()) > before
        raise InputError("it is wrong.")
    assert set(psutil.Process().children()) == before


def test_what_python_prints_as_it_starts_is_no_answer(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Using a proxy', end='', flush=True)")
    monkeypatch.syspath_prepend(tmp_path)
    workers = Workers(1, int, {})
    try:
        assert workers.submit(partial(pow, 2, 5)).result(timeout=60) == 32
    finally:
        workers.kill()


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_a_workers_solver_ends_with_it():
    workers = Workers(1, int, {})
    command = [sys.executable, "-c", "import time; time.sleep(90)"]
    solver = psutil.Process(workers.submit(lambda: subprocess.Popen(command).pid).result(timeout=60))
    workers.kill()
    deadline = time.monotonic() + 20
    while is_alive(solver) and time.monotonic() < deadline:
        time.sleep(0.01)
    assert not is_alive(solver)
