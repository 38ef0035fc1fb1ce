import importlib.util
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress

import psutil
import pytest

from streamline import InputError, OutOfTime
from streamline.errors import WorkerDied
from streamline.options import changed, using
from streamline.run import Deadline, notices
from streamline.run.workers import TRIES, Lost, call, cores, race, serve, stream

WAYS = ["fork", "server", "spawn"]


@pytest.fixture(params=WAYS)
def way(request, monkeypatch):
    monkeypatch.setenv("STREAMLINE_WORKERS", request.param)
    return request.param


def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def announce_and_hang():
    yield os.getpid()
    time.sleep(600)


def python(tmp_path, program, **environment):
    """Start a script that has no ``__main__`` guard."""
    (tmp_path / "script.py").write_text(program)
    inherited = {name: value for name, value in os.environ.items() if name != "STREAMLINE_WORKERS"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, "-W", "error", "script.py"]
    return subprocess.Popen(command, cwd=tmp_path, env=inherited | environment, **pipes)


def test_every_task_reports_under_its_index(way):
    assert dict(race([lambda i=i: i * i for i in range(5)], jobs=2)) == {i: i * i for i in range(5)}


def test_an_error_reaches_the_caller(way):
    def fail():
        raise InputError("no good")

    with pytest.raises(InputError, match="no good"):
        call(fail)


def test_an_error_that_cannot_be_unpickled_keeps_its_words():
    class Awkward(Exception):
        def __init__(self, one, other):
            super().__init__(one + other)

    def fail():
        raise Awkward("no ", "good")

    with pytest.raises(RuntimeError, match="Awkward: no good"):
        call(fail)


def test_a_dead_worker_costs_one_try(way, tmp_path):
    def unlucky():
        if not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            die()
        return "done"

    assert dict(race([unlucky, lambda: "other"], jobs=2)) == {0: "done", 1: "other"}


def test_a_task_that_always_dies_is_an_error_and_not_an_answer(tmp_path):
    def doomed():
        (tmp_path / str(os.getpid())).touch()
        die()

    with pytest.raises(WorkerDied, match="memory"):
        call(doomed)
    assert len(os.listdir(tmp_path)) == TRIES


def test_the_deadline_ends_a_task(way):
    with pytest.raises(OutOfTime):
        call(lambda: time.sleep(600), Deadline.after(0.05))


def test_leaving_early_ends_the_children(way, wait_for):
    with closing(stream([announce_and_hang] * 2, jobs=2)) as values:
        pids = [next(values)[1], next(values)[1]]
    wait_for(lambda: not any(map(psutil.pid_exists, pids)), seconds=20)


def test_served_tasks_share_a_state_and_depend_on_results(way):
    seen = []

    def remember(state, number):
        state.append(number)
        return state

    def tasks():
        for number in range(5):
            yield lambda state, number=number: remember(state, number)
            while len(seen) == number:
                yield None

    for index, value in serve(list, tasks(), jobs=2):
        assert index == len(seen)
        seen.append(value)
    assert seen[-1] == [0, 1, 2, 3, 4]


def test_a_served_task_may_be_lost_or_timed_out(way):
    def hang(state):
        time.sleep(600)

    hang.seconds = 0.05
    tasks = [die, hang, lambda state: os._exit(9), lambda state: state]
    killed, late, crashed, last = (value for _, value in serve(lambda: 7, tasks, jobs=1))
    assert (killed, late.timed_out, crashed.timed_out, last) == (Lost(), True, False, 7)
    if way == "fork":
        assert "exit code 9" in crashed.reason


def test_a_worker_has_the_folder_and_the_environment_of_the_moment(way, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MOMENT", "now")
    assert call(lambda: (os.getcwd(), os.environ["MOMENT"])) == (str(tmp_path), "now")


def test_a_module_loaded_from_a_path_reaches_a_worker(way, tmp_path, monkeypatch):
    (tmp_path / "file.py").write_text("class Box:\n    pass\n\ndef make():\n    return Box()\n")
    spec = importlib.util.spec_from_file_location(f"loose_{way}", tmp_path / "file.py")
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, spec.name, module)
    spec.loader.exec_module(module)
    assert isinstance(call(module.make), module.Box)


def test_a_notice_from_many_workers_is_given_once(caplog):
    notices.forget()
    list(race([lambda: notices.tell("news")] * 3))
    assert caplog.messages == ["news"]


def test_a_lock_that_another_thread_holds_is_free_in_a_worker(monkeypatch):
    """A fork would inherit numba's lock, held for ever, from a thread that is compiling."""
    from numba.core.compiler_lock import global_compiler_lock

    monkeypatch.delenv("STREAMLINE_WORKERS", raising=False)

    def lock_is_free():
        from numba.core.compiler_lock import global_compiler_lock

        return global_compiler_lock._lock.acquire(blocking=False)

    answers = []
    other = threading.Thread(target=lambda: answers.append(call(lock_is_free)))
    with global_compiler_lock:
        other.start()
        other.join()
    assert answers == [True]


def test_a_dead_fork_server_is_replaced(monkeypatch):
    monkeypatch.setenv("STREAMLINE_WORKERS", "server")
    first = call(os.getppid)
    assert psutil.Process(first).ppid() == os.getpid()
    os.kill(first, signal.SIGKILL)
    assert call(os.getppid) != first


UNGUARDED = """
import os, threading
{circumstance}
from streamline.model import Model, apply
from streamline.sat import solve_model
print("once")
model = Model()
x = model.variables("x", 2, range(4))
model.all_different([apply(lambda value: value // 3, each) for each in x])
print(sorted(int(value) // 3 for value in solve_model(model, time_limit=600)["values"]["x"]))
"""


@pytest.mark.parametrize(
    "circumstance",
    ["del os.fork", "threading.Thread(target=threading.Event().wait, daemon=True).start()"],
    ids=["no fork", "threads"],
)
def test_a_script_with_no_guard_and_a_lambda_runs_once(tmp_path, circumstance):
    with python(tmp_path, UNGUARDED.format(circumstance=circumstance)) as script:
        assert script.communicate(timeout=120) == ("once\n[0, 1]\n", "")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_no_descendant_outlives_the_program(tmp_path, way, how):
    program = (
        "import time\n"
        "from streamline.run.workers import call, race\n"
        "call(lambda: list(race([lambda: (print('started', flush=True), time.sleep(600))])))"
    )
    with python(tmp_path, program, STREAMLINE_WORKERS=way) as top:
        assert top.stdout.readline() == "started\n"
        assert len(psutil.Process(top.pid).children(recursive=True)) >= 2
        top.send_signal(how)
        top.communicate(timeout=60)  # returns only once every holder of the pipes has gone


SOLVING = """
from pysat.examples.genhard import PHP
from pysat.solvers import Cadical195
from streamline.run.workers import call

def solve():
    solver = Cadical195(bootstrap_with=PHP({holes}).clauses)
    print("started", flush=True)
    return solver.solve()

print(call(solve))
"""


def test_a_solver_that_holds_the_gil_dies_with_its_parent(tmp_path, way):
    with python(tmp_path, SOLVING.format(holes=30), STREAMLINE_WORKERS=way) as top:
        assert top.stdout.readline() == "started\n"
        children = psutil.Process(top.pid).children(recursive=True)
        time.sleep(0.1)
        top.kill()
        try:
            top.communicate(timeout=30)
        except subprocess.TimeoutExpired:
            children[-1].kill()
            raise


def test_a_solver_does_not_take_ctrl_c_for_itself(tmp_path):
    with python(tmp_path, SOLVING.format(holes=8)) as top:
        assert top.stdout.readline() == "started\n"
        with suppress(psutil.NoSuchProcess):
            for worker in psutil.Process(top.pid).children() * 10:
                worker.send_signal(signal.SIGINT)
                time.sleep(0.01)
        assert top.communicate(timeout=60) == ("False\n", "")


def test_a_worker_has_the_options_of_the_moment(way):
    with using(off="local"):
        assert call(changed) == {"off": ("local",)}


def test_windows_waits_on_few_enough_workers(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert cores(128) == 61
