"""What a ledger says of refuted and open candidates, and how a search takes that up again."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from streamline.portfolio.standings import Entry, Standings
from streamline.portfolio.tries import Seen, Tried

Record = dict[str, Any]


def refutation(tried: Tried) -> Record:
    facts = {"key": tried.key, "kind": tried.report.kind, "size": tried.report.size}
    return {"refuted": tried.name, **facts, "bound": tried.trial.bound}


def progress_of(entry: Entry) -> Record:
    record = {"open": entry.candidate.name, "key": entry.candidate.key, "size": entry.size}
    return record | {"value": entry.value, "rungs": dict(entry.rounds), "seconds": round(entry.seconds, 3)}


def resume(
    records: list[Record],
    standings: Standings,
    seen: Seen,
    bound: int | None,
    load: Callable[[Any], Any] | None,
) -> None:
    """Enter the refutations, and the open candidates that ``load`` can make again."""
    undecided: dict[int, Record] = {}
    for record in records:
        if "open" in record:
            undecided[record["key"]] = undecided.get(record["key"], {}) | record
        elif "refuted" in record and _still_holds(record["bound"], bound):
            undecided.pop(record["key"], None)
            seen.added.update(key for key in (record["key"], record["kind"]) if key is not None)
            standings.refute(record["refuted"], record["size"])
            standings.counts.update(["tried", "resumed"])
    for key, record in undecided.items():
        if load and "streamliner" in record and (candidate := load(record["streamliner"])) is not None:
            entry = Entry(candidate, "ledger", size=record["size"], value=record["value"], is_recorded=True)
            entry.rounds, entry.seconds = Counter(record["rungs"]), record["seconds"]
            seen.added.add(key)
            standings.keep(entry)
            standings.counts.update(["tried", "resumed"])


def _still_holds(then: int | None, now: int | None) -> bool:
    """What was refuted for a higher bound than today's may still hold a solution."""
    return then is None or (now is not None and then <= now)
