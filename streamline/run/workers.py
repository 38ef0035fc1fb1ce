"""Work in other processes, so that a deadline or Ctrl-C can end any solver or kernel at once.

``serve``, ``race``, ``stream`` and ``call`` are one loop over a pool, which is on this machine or on a
Dask cluster. Each raises ``OutOfTime`` at the deadline, and whatever a task raises. Closing a generator
kills its workers, so keep it inside ``contextlib.closing``. Tasks may be closures, but must pickle.

A dead worker costs one try. ``serve`` reports the loss, and the others run the task again.
"""

from collections import Counter
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from streamline.errors import WorkerDied
from streamline.run import inline, jit
from streamline.run.deadline import NEVER, Deadline
from streamline.run.pool import Event, Job, Kind, Lost, Pool, Report, Setup, cores, in_worker
from streamline.run.processes import server

if TYPE_CHECKING:
    from streamline.run.remote import RemotePool

__all__ = ["Lost", "call", "cores", "in_worker", "preload", "race", "report", "serve", "stream"]

State = TypeVar("State")
T = TypeVar("T")

# More tries outlast more bad luck, and waste more time on a task that can never fit in memory.
TRIES = 5
_LONGEST_WAIT = 3600.0  # the system refuses an endless timeout

_loaded: set[Callable[[], object]] = set()
_to_parent: ContextVar[Report] = ContextVar("how the running task reports")


def serve(
    setup: Callable[[], State],
    tasks: Iterable[Callable[[State], T] | None],
    deadline: Deadline = NEVER,
    jobs: int | None = None,
    scheduler: str | None = None,
    heard: Callable[[int, Any], object] | None = None,
) -> Generator[tuple[int, T | Lost], None, None]:
    """Yield ``(index, task(state))`` as tasks finish, where each worker has run ``state = setup()`` once.

    A task is drawn only when a worker is free and its last result has been yielded, so it may depend on
    the results so far. ``None`` in place of a task takes no index, and means "wait for another result";
    if nothing is running, it ends the generator. The value is a ``Lost`` if the worker died, or if the
    task ran for longer than its optional attribute ``seconds``, which does not count the setup.
    ``heard(index, value)`` is called for each value that a task passes to ``report``.
    """
    is_inline = inline.is_on.get()
    pool = inline.InlinePool(setup) if is_inline else _pool(setup, deadline, jobs, scheduler, fresh=False)
    with closing(pool):
        for event in _events(pool, tasks, _with_state, deadline, tries=1):
            if event.kind is not Kind.REPORTED:
                yield event.job.number, event.value
            elif heard:
                heard(event.job.number, event.value)


def report(value: object) -> None:
    """In a task of ``serve``: send a value ahead, in case the task is cut short. A cluster drops it."""
    _to_parent.get()(value)


def race(
    tasks: Iterable[Callable[[], T]],
    deadline: Deadline = NEVER,
    jobs: int | None = None,
    scheduler: str | None = None,
    prepare: Callable[[], object] | None = None,
) -> Generator[tuple[int, T], None, None]:
    """Yield ``(index, task())`` as tasks finish. Tasks are drawn only as places come free.

    ``prepare`` loads what all tasks need, and must be quick when it is called again. Raises
    ``WorkerDied`` if one task loses its worker ``TRIES`` times.
    """
    if prepare and scheduler is None:
        prepare()  # forked workers inherit what it loads
    with closing(_pool(prepare or _nothing, deadline, jobs, scheduler, fresh=True)) as pool:
        for event in _events(pool, tasks, _alone, deadline, TRIES):
            yield event.job.number, _survived(event)


def stream(
    tasks: Iterable[Callable[[], Iterable[T]]], deadline: Deadline = NEVER, jobs: int | None = None
) -> Generator[tuple[int, T], None, None]:
    """Yield ``(index, value)`` for every value that a task yields, under the rules of ``race``.

    A task that loses its worker starts again, and so may yield some values twice.
    """
    with closing(Pool(_nothing, jobs, fresh=True)) as pool:
        for event in _events(pool, tasks, _reporting, deadline, TRIES):
            if event.kind is not Kind.RETURNED:
                yield event.job.number, _survived(event)


def call(task: Callable[[], T], deadline: Deadline = NEVER) -> T:
    """The value of ``task()``, under the rules of ``race``."""
    if inline.is_on.get() or (in_worker() and deadline == NEVER):
        return task()  # our parent can already end us
    with closing(race([task], deadline, jobs=1)) as results:
        return next(results)[1]


def preload(load: Callable[[], object], deadline: Deadline = NEVER) -> None:
    """Run ``load``, which exercises some kernels, once in this process, so that children inherit them.

    Compiling cannot be interrupted. So if the cache lacks a kernel, a child fills it, and ``load`` runs again.
    """
    if load in _loaded:
        return
    deadline.check()
    try:
        jit.warm(load, compile=False)
    except jit.NotCached:
        call(partial(jit.warm, load), deadline)
        jit.warm(load)
    _loaded.add(load)
    server.share(partial(jit.warm, load))


def _pool(
    setup: Setup, deadline: Deadline, jobs: int | None, scheduler: str | None, fresh: bool
) -> "Pool | RemotePool":
    if scheduler is None:
        return Pool(setup, jobs, fresh)
    from streamline.run.remote import RemotePool

    return RemotePool(setup, jobs, scheduler, deadline)


def _events(
    pool: "Pool | RemotePool | inline.InlinePool",
    tasks: Iterable[Any],
    style: Callable[..., Any],
    deadline: Deadline,
    tries: int,
) -> Generator[Event, None, None]:
    """Keep the pool full of ``style(task, state, report)``, and yield what comes of the jobs."""
    waiting = iter(tasks)
    drawn = running = 0
    losses: Counter[int] = Counter()
    may_draw = True
    while True:
        while may_draw and running < pool.capacity:
            task = next(waiting, None)
            if task is None:
                may_draw = False
                break
            deadline.check()
            seconds = getattr(task, "seconds", None) if style is _with_state else None
            pool.submit(Job(drawn, partial(style, task), seconds))
            drawn += 1
            running += 1
        if not running:
            return
        event = pool.next_event(min(deadline.remaining, _LONGEST_WAIT))
        if event is None:
            deadline.check()
            continue
        if event.kind is Kind.RAISED:
            raise event.value
        if event.kind is Kind.LOST:
            losses[event.job.number] += 1
            if losses[event.job.number] < tries:
                pool.submit(event.job)
                continue
        yield event
        if event.kind is Kind.REPORTED:
            deadline.check()
        else:
            running -= 1
            may_draw = True


def _survived(event: Event) -> Any:
    if event.kind is Kind.LOST:
        raise WorkerDied(event.value.reason)
    return event.value


def _nothing() -> None:
    pass


def _with_state(task: Callable[[State], T], state: State, report: Report) -> T:
    token = _to_parent.set(report)
    try:
        return task(state)
    finally:
        _to_parent.reset(token)


def _alone(task: Callable[[], T], state: object, report: Report) -> T:
    return task()


def _reporting(task: Callable[[], Iterable[Any]], state: object, report: Report) -> None:
    for value in task():
        report(value)
