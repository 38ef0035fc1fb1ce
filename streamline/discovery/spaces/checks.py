"""Verifying the better solutions of a search as they come, in a small share of its time."""

from __future__ import annotations

from collections.abc import Callable

from streamline.portfolio.driver import Driver
from streamline.portfolio.tries import Find
from streamline.run.deadline import Deadline

_SHARE = 0.05  # of the time, for verifying and saving a solution that may soon be bettered


class Checks:
    """``check`` verifies a solution and passes it on."""

    def __init__(self, driver: Driver, check: Callable[[Find], object], deadline: Deadline) -> None:
        self._driver, self._check, self._deadline = driver, check, deadline
        self._next, self._is_queued = 0.0, False  # at that age of the search

    def request(self) -> None:
        """Have the driver's best solution checked, now or when its turn has come."""
        if self._is_queued:
            return
        if self._driver.seconds >= self._next:
            self._run()
        else:
            self._is_queued = True
            self._driver.portfolio.side_task(lambda _: None, self._run, after=self._next)

    def _run(self, _: object = None) -> None:
        """The next solution waits, but not until there is no time to verify it."""
        driver = self._driver
        assert driver.best
        began, self._is_queued = driver.seconds, False
        self._check(driver.best)
        cost = driver.seconds - began
        self._next = began + min(cost / _SHARE, self._deadline.remaining - 2 * cost)
