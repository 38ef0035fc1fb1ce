"""What the search of a model of variables says: the group behind the answer, or what is left and what to try."""

import math
from typing import Any

import numpy as np

from streamline.catalogue.recognition import familiar_name, library_name
from streamline.catalogue.structure import structure
from streamline.discovery.knowledge import Knowledge
from streamline.discovery.streamliner import Streamliner
from streamline.family.family import Size
from streamline.model.problem import Model
from streamline.portfolio.driver import Driver
from streamline.portfolio.schedule import Portfolio
from streamline.portfolio.standings import Entry
from streamline.portfolio.stops import Stop
from streamline.portfolio.tries import PROBE, Find
from streamline.symmetry.group import Group, cycle_type
from streamline.symmetry.naming import counted
from streamline.symmetry.orbits import variable_orbits
from streamline.symmetry.points import Lifted
from streamline.symmetry.subgroups import as_small_group
from streamline.tables import Verbose, aligned, plural

_NAMED_UP_TO = 1000  # the order of a group whose table is built, to name it
_TABLE_CELLS = 20_000_000
_SHOWN = 8  # rows of a printed table
_LISTED = 1000  # rows of the same in JSON; a ledger has them all
_ALL_RULED_OUT_FROM = 20  # streamliners; with fewer, a longer search is the better advice


def group_order(model: Model, streamliner: Streamliner) -> int:
    """The order of the group that the streamliner's permutations generate."""
    if isinstance(streamliner.maps, Lifted):
        return Group(streamliner.generators, streamliner.maps.points.count).order
    symmetries = streamliner.symmetries(len(model.owner))
    return Group([each.image for each in symmetries if each.is_permutation], len(model.owner)).order


def explained(model: Model, streamliner: Streamliner) -> tuple[list[str], dict[str, Any]]:
    """Lines and JSON keys. ``group_order`` is of the maps that are permutations, and partial ones are counted."""
    symmetries = streamliner.symmetries(len(model.owner))
    if not symmetries:
        return ["imposed: nothing"], {"group_order": 1}
    generators = [each.image for each in symmetries if each.is_permutation]
    order = group_order(model, streamliner)
    lengths = np.bincount(variable_orbits(model, symmetries))
    lengths = lengths[lengths > 0]
    data: dict[str, Any] = {"group_order": order, "partial_maps": len(symmetries) - len(generators)}
    data |= {"orbits": len(lengths), "fixed_variables": int(np.count_nonzero(lengths == 1))}
    lines, orbits = [f"imposed: {streamliner.name}"], plural(len(lengths), "orbit")
    variables = plural(int(lengths.sum()), "variable")
    if generators:
        small = streamliner.generators if isinstance(streamliner.maps, Lifted) else generators
        listed = as_small_group(small, len(small[0]), min(_NAMED_UP_TO, _TABLE_CELLS // len(small[0])))
        data["group_structure"] = structure(listed[0]) if listed else None
        data["group_name"] = listed and (familiar_name(listed[0]) or library_name(listed[0]))
        data["generators"] = [_action(model, g) for g in generators]
    if data["partial_maps"]:
        lines.append(Verbose(f"its maps, some of them partial, tie the {variables} into {orbits}"))
    else:
        named = f"{data['group_name']} " if data.get("group_name") else ""
        lines.append(f"the prescribed group {named}has order {order:,}, and {orbits} on the {variables}")
    if data.get("group_structure"):
        lines.append(Verbose(f"the group's structure is {data['group_structure']}"))
    lines.append(Verbose(f"the orbits' lengths, as number×length: {counted(lengths.tolist())}"))
    for each in data.get("generators", ()):
        values = ", and changes values" if each["moves_values"] else ""
        lines.append(
            Verbose(f"a generator has the cycle type {each['cycle_type']} on the {each['on']}{values}")
        )
    return lines, data


def _action(model: Model, g: np.ndarray) -> dict[str, Any]:
    """The cycles of ``g``: on the variables, or on the assignments if it turns values into places."""
    on_variables = model.owner[g[model.first[:-1]]]
    whole = np.array_equal(on_variables[model.owner], model.owner[g])
    cycles = cycle_type(on_variables if whole else g)
    return {
        "on": "variables" if whole else "assignments",
        "cycle_type": counted(length for length, times in cycles for _ in range(times)),
        "fixed_points": dict(cycles).get(1, 0),
        "moves_values": bool((model.value[g] != model.value).any()),
    }


def how_found(find: Find) -> list[str]:
    """The try that gave a solution."""
    if not find.trail:
        return []
    engine = find.trail[-1][1].engine
    solver = "the first short probe" if engine == PROBE else f"the engine {engine}"
    lines = [f"{solver} solved what was left, which had {plural(find.size, 'Boolean variable')}"]
    if len(find.trail) > 1:
        lines.append(f"it started from the best state under {find.trail[0][0].name}")
    return [*map(Verbose, lines)]


def ruled_out(portfolio: Portfolio) -> list[dict[str, Any]]:
    """The refuted streamliners that left most to choose, which are the strongest results."""
    ordered = sorted(portfolio.standings.refuted.items(), key=lambda each: -each[1][1])
    return [{"symmetry": name, "variables": size} for name, (_, size) in ordered[:_LISTED]]


def ranking(
    portfolio: Portfolio,
    winner: tuple[Streamliner, int] | None,
    size: Size | None,
    sign: int,
) -> list[dict[str, Any]]:
    """The winner with its variables, the open streamliners from the closest down, and some refuted ones."""

    def row(name: str, variables: int, outcome: str, **more: Any) -> dict[str, Any]:
        facts = {"symmetry": name, "share": None, "size": size, "variables": variables, "outcome": outcome}
        return facts | {"speed_up": None, "at_least": False, "raced_at": None} | more

    rows = [row(winner[0].name, winner[1], "solved")] if winner and winner[0].maps else []
    for entry in portfolio.standings.ranked()[: 3 * _SHOWN]:
        if entry.candidate.maps and not (winner and entry.candidate == winner[0]):
            value = entry.value and entry.value * (sign or 1)
            rows.append(row(entry.candidate.name, entry.size, "timed out", value=value))
    refuted = ruled_out(portfolio)[:_SHOWN]
    return rows + [row(each["symmetry"], each["variables"], "no solution") for each in refuted]


def what_is_left(driver: Driver) -> list[str]:
    """For a search with no solution: the streamliner that came closest, and under ``--verbose`` two tables."""
    undecided = _undecided(driver)[:_SHOWN]
    lines = []
    if undecided and undecided[0].closeness < (math.inf, math.inf):
        lines.append(f"closest: {undecided[0].candidate.name}, which {_how_close(driver, undecided[0])}")
    if refuted := [(each["symmetry"], each["variables"]) for each in ruled_out(driver.portfolio)[:_SHOWN]]:
        lines += map(Verbose, aligned(["ruled out", "Boolean variables left"], refuted))
    if rows := [(each.candidate.name, each.size, _how_close(driver, each)) for each in undecided]:
        lines += map(Verbose, aligned(["undecided", "Boolean variables left", "best try"], rows))
    return lines


def next_steps(driver: Driver, knowledge: Knowledge | None, by_discover: bool) -> list[str]:
    """What a user might try after a search with no solution. Only ``discover`` has the flags for some of it."""
    counts, undecided = driver.portfolio.standings.counts, _undecided(driver)
    steps = []
    if knowledge and knowledge.is_trivial:
        steps.append(
            "no symmetry was found in the model; 'streamline inspect' shows which constraints break it"
            if by_discover
            else "no symmetry was found in the model, so an ordinary solver may do better"
        )
    elif not undecided and counts["refuted"] >= _ALL_RULED_OUT_FROM:
        search = ", which --break complete searches for" if by_discover else ""
        steps.append(f"every symmetry so far is ruled out, so look for a solution with none{search}")
    if driver.stop in (Stop.TIME_LIMIT, Stop.INTERRUPTED):
        resume = (
            "the ledger resumes this search" if driver.journal.path else "with --ledger FILE a search resumes"
        )
        steps.append(f"give it more time; {resume} where it stopped")
    if driver.stop is Stop.OUT_OF_MEMORY:
        steps.append("use fewer --jobs, since each worker holds the model")
    if by_discover and undecided and (recipe := undecided[0].candidate.recipe):
        steps.append(f"spend all the time on the most promising streamliner, with --impose '[{recipe}]'")
    return [f"next: {step}" for step in steps]


def _undecided(driver: Driver) -> list[Entry]:
    return [entry for entry in driver.portfolio.standings.ranked() if entry.candidate.maps]


def _how_close(driver: Driver, entry: Entry) -> str:
    if entry.value is not None:
        return f"reached the value {driver.problem.shown(entry.value):,}"
    if entry.miss < math.inf:
        return f"left {plural(int(entry.miss), 'orbit')} of constraints broken"
    return "none yet"
