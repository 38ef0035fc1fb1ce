"""What a search says of itself: the group that gave the answer, and what was ruled out."""

from typing import Any

import numpy as np

from streamline.discovery.streamliner import Streamliner
from streamline.family.family import Size
from streamline.model.problem import Model
from streamline.portfolio.schedule import Portfolio
from streamline.symmetry.group import Group, cycle_type
from streamline.symmetry.naming import counted
from streamline.symmetry.orbits import variable_orbits
from streamline.symmetry.structure import structure
from streamline.symmetry.subgroups import as_small_group
from streamline.tables import aligned

_NAMED_UP_TO = 1000  # the order of a group whose table is built, to name it
_TABLE_CELLS = 20_000_000
_SHOWN = 8  # rows of a printed table
_LISTED = 1000  # rows of the same in JSON; a ledger has them all


def group_order(model: Model, streamliner: Streamliner) -> int:
    symmetries = streamliner.symmetries(len(model.owner))
    return Group([each.image for each in symmetries if each.is_permutation], len(model.owner)).order


def explained(model: Model, streamliner: Streamliner) -> tuple[list[str], dict[str, Any]]:
    """Lines and JSON keys. ``group_order`` is of the maps that are permutations, and partial ones are counted."""
    degree = len(model.owner)
    symmetries = streamliner.symmetries(degree)
    if not symmetries:
        return ["imposed: nothing"], {"group_order": 1}
    generators = [each.image for each in symmetries if each.is_permutation]
    order = group_order(model, streamliner)
    lengths = np.bincount(variable_orbits(model, symmetries))
    orbits = counted(lengths[lengths > 0].tolist())
    data: dict[str, Any] = {"group_order": order, "partial_maps": len(symmetries) - len(generators)}
    data |= {"orbits": int(np.count_nonzero(lengths)), "fixed_variables": int(np.count_nonzero(lengths == 1))}
    lines = [f"imposed: {streamliner.name}"]
    if generators:
        listed = as_small_group(generators, degree, min(_NAMED_UP_TO, _TABLE_CELLS // degree))
        data["group_structure"] = structure(listed[0]) if listed else None
        lines.append(
            f"the group has order {order:,}" + (f", and is {data['group_structure']}" if listed else "")
        )
        data["generators"] = [_action(model, g) for g in generators]
        for each in data["generators"]:
            values = ", changing values" if each["moves_values"] else ""
            lines.append(f"  a generator has the cycles {each['cycle_type']} on the {each['on']}{values}")
    lines.append(
        f"the variables fall into {data['orbits']:,} orbits ({orbits}), {data['fixed_variables']:,} of them fixed"
    )
    return lines, data


def _action(model: Model, g: np.ndarray) -> dict[str, Any]:
    """On the variables if it maps each to one, as it does unless it turns values into places."""
    on_variables = model.owner[g[model.first[:-1]]]
    whole = np.array_equal(on_variables[model.owner], model.owner[g])
    cycles = cycle_type(on_variables if whole else g)
    return {
        "on": "variables" if whole else "assignments",
        "cycle_type": counted(length for length, times in cycles for _ in range(times)),
        "fixed_points": dict(cycles).get(1, 0),
        "moves_values": bool((model.value[g] != model.value).any()),
    }


def tally(portfolio: Portfolio, seconds: float) -> tuple[str, dict[str, Any]]:
    counts = portfolio.standings.counts
    tried, refuted = counts["tried"], counts["refuted"]
    data: dict[str, Any] = {
        "tried": tried,
        "refuted": refuted,
        "open": tried - refuted,
        "resumed": counts["resumed"],
    }
    data |= {"repeats": counts["repeats"], "search_seconds": round(seconds, 3)}
    data["engine_seconds"] = {name: round(lane.seconds, 3) for name, lane in portfolio.engines.items()}
    resumed = f", {counts['resumed']:,} of them from the ledger" if counts["resumed"] else ""
    return f"{tried:,} streamliners tried{resumed}: {refuted:,} refuted, {tried - refuted:,} left open", data


def ruled_out(portfolio: Portfolio) -> tuple[list[str], list[dict[str, Any]]]:
    """The refuted streamliners that left most to choose, which are the strongest results."""
    ordered = sorted(portfolio.standings.refuted.items(), key=lambda each: -each[1][1])
    rows = [{"symmetry": name, "variables": size} for name, (_, size) in ordered[:_LISTED]]
    shown = [(row["symmetry"], row["variables"]) for row in rows[:_SHOWN]]
    return aligned(["ruled out", "variables left"], shown) if rows else [], rows


def ranking(
    portfolio: Portfolio,
    winner: tuple[Streamliner, int] | None,
    size: Size | None,
    learned: dict[Streamliner, tuple[float, Size]],
    sign: int,
) -> list[dict[str, Any]]:
    """The winner with its variables, the open streamliners from the closest down, and some refuted ones."""

    def row(
        name: str, variables: int, outcome: str, lesson: tuple[Any, Any] | None, **more: Any
    ) -> dict[str, Any]:
        share, raced_at = lesson or (None, None)
        facts = {"symmetry": name, "share": share, "size": size, "variables": variables, "outcome": outcome}
        return facts | {"speed_up": None, "at_least": False, "raced_at": raced_at} | more

    rows = (
        [row(winner[0].name, winner[1], "solved", learned.get(winner[0]))]
        if winner and winner[0].maps
        else []
    )
    for entry in portfolio.standings.ranked()[: 3 * _SHOWN]:
        if entry.candidate.maps and not (winner and entry.candidate == winner[0]):
            value = entry.value and entry.value * (sign or 1)
            rows.append(
                row(entry.candidate.name, entry.size, "timed out", learned.get(entry.candidate), value=value)
            )
    return rows + [
        row(each["symmetry"], each["variables"], "no solution", None)
        for each in ruled_out(portfolio)[1][:_SHOWN]
    ]


def still_open(rows: list[dict[str, Any]]) -> list[str]:
    shown = [each for each in rows if each["outcome"] == "timed out"][:_SHOWN]
    cells = [
        (each["symmetry"], each["variables"], "-" if each["value"] is None else each["value"])
        for each in shown
    ]
    return aligned(["still open", "variables left", "best value"], cells) if cells else []
