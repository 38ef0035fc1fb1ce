"""What a search says of its own work, for any kind of problem: what it tried, and where the time went."""

from typing import Any

from streamline.options import changed
from streamline.portfolio.driver import Driver
from streamline.portfolio.schedule import Use
from streamline.portfolio.stops import Stop
from streamline.tables import Verbose, aligned, plural

_LEAST_SHOWN = 0.02  # of the time; smaller parts only lengthen the line


def lines(driver: Driver, with_time: bool) -> list[str]:
    """The tally, and where the time went. Without ``with_time``, only ``--verbose`` prints the latter."""
    counts = driver.portfolio.standings.counts
    resumed = f", {counts['resumed']:,} of them in earlier runs" if counts["resumed"] else ""
    told = [
        f"tried {plural(counts['tried'], 'streamliner')} in {driver.seconds:,.1f} s{resumed}: {driver.tally}"
    ]
    if counts["repeats"]:
        told.append(Verbose(f"passed over {counts['repeats']:,} more, which repeat those up to symmetry"))
    if line := _time_line(driver):
        told.append(line if with_time else Verbose(line))
    rows = [(use.value, name, f"{seconds:,.2f}") for (use, name), seconds in _by_time(driver)]
    told += map(Verbose, aligned(["work", "by or on", "seconds"], rows) if rows else [])
    if settings := changed():
        told.append(Verbose(f"options: {', '.join(f'{name}={value}' for name, value in settings.items())}"))
    trouble = driver.journal.trouble
    return [*told, trouble] if trouble else told


def data(driver: Driver) -> dict[str, Any]:
    """The same, as JSON keys."""
    counts, spent = driver.portfolio.standings.counts, driver.seconds_on
    keys: dict[str, Any] = {name: counts[name] for name in ("tried", "refuted", "resumed", "repeats")}
    keys |= {"open": counts["tried"] - counts["refuted"], "search_seconds": round(driver.seconds, 3)}
    keys["engine_seconds"] = {name: round(spent[Use.ENGINE, name], 3) for name in driver.portfolio.engines}
    keys["source_seconds"] = {name: round(spent[Use.SOURCE, name], 3) for name in driver.portfolio.sources}
    if driver.best and driver.best.source:
        keys["source"] = driver.best.source
    return keys | {"stop": driver.stop.name.lower() if driver.stop else None}


def no_tries(stop: Stop) -> dict[str, Any]:
    """The same keys, for an answer that took no driver."""
    keys: dict[str, Any] = dict.fromkeys(("tried", "refuted", "open", "resumed", "repeats"), 0)
    return keys | {
        "search_seconds": 0.0,
        "engine_seconds": {},
        "source_seconds": {},
        "stop": stop.name.lower(),
    }


def _by_time(driver: Driver) -> list[tuple[tuple[Use, str], float]]:
    return sorted((each for each in driver.seconds_on.items() if each[1]), key=lambda each: -each[1])


def _time_line(driver: Driver) -> str:
    parts: dict[str, float] = {}
    for (use, name), seconds in _by_time(driver):
        label = name if use is Use.SIDE_TASK else use.value
        parts[label] = parts.get(label, 0) + seconds
    total = sum(parts.values())
    largest_first = sorted(parts.items(), key=lambda each: -each[1])
    shown = [
        f"{seconds / total:.0%} {label}"
        for label, seconds in largest_first
        if seconds >= _LEAST_SHOWN * total
    ]
    return f"where the time went: {', '.join(shown)}" if shown else ""
