"""The options of the search: one table, with the default and the purpose of each.

Code reads ``options.NAME`` when it needs the value, never at import. ``using`` sets options for a block,
``--option NAME=VALUE`` for a command, and ``streamline options`` prints the table. No option changes what
an answer means: each trades one use of time or memory for another.
"""

import difflib
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from streamline.errors import InputError

T = TypeVar("T")

_LARGEST = 1e15  # beyond this, products of options overflow the kernels' counts of steps


def option(default: T, purpose: str, least: float = 0, most: float = _LARGEST) -> T:
    """A row of the table. A number must lie from ``least`` to ``most``."""
    return field(default=default, metadata={"purpose": purpose, "range": (least, most)})


@dataclass(slots=True)
class Options:
    """The table. A weight is a share of the time, against about 1 for all sources and 1 for all engines."""

    off: tuple[str, ...] = option((), "Sources of streamliners and engines to switch off, joined by commas")

    # The portfolio.
    probe_effort: float = option(
        0.004, "Seconds of work on a new streamliner; most die at once, so less tries more", 1e-6, 1000
    )
    effort_growth: float = option(
        4.0, "Factor between a streamliner's tries; each starts afresh, so less repeats more work", 1.1, 100
    )
    polish_effort: float = option(0.1, "Seconds of work on a weakened form of a good streamliner", 1e-6, 1000)
    open_kept: int = option(400, "Undecided streamliners that are kept for further tries, in memory", 1)
    plain_delay: float = option(0.5, "Head start of the symmetric tries over the plain problem, in seconds")
    subproblem_weight: float = option(0.5, "Weight of the further problems that tries hand back", 1e-6)
    idle_share: float = option(0.03, "Part of its weight that a source keeps if it only repeats itself", 1e-6)
    useless_share: float = option(0.3, "Part of its weight that an engine keeps if it shows nothing", 1e-6)
    lane_memory: float = option(0.85, "Part of a lane's record of usefulness that outlives one task", 0, 1)
    barren_after: int = option(300, "Refutations in a row after which a source loses weight", 1)

    # Models of variables.
    group_seconds: float = option(60.0, "Least time allowed for finding a model's group from its graph")
    sketch_seconds: float = option(20.0, "Time allowed for finding a large model's group from a sketch")
    graph_after: float = option(10.0, "Seconds before the graph is used where a guess gave a rich group")
    huge_size: int = option(
        2_000_000, "Literals from which a model's group is sampled, and awaited by all tries"
    )
    points_from: int = option(
        20_000, "Assignments from which a sampled group is held on a small set of points"
    )
    orbits_wanted: float = option(500.0, "Orbits up to which a group on those points is always tried", 1)
    orbits_from: int = option(100_000, "Literals from which a quotient takes few constraints of each orbit")
    training_after: float = option(
        5.0, "Seconds before small sizes are tried unasked; most models fall sooner"
    )
    training_seconds: float = option(
        30.0, "Time for which that unasked training may hold a worker; 0 switches it off"
    )
    shrink_after: float = option(1.0, "Seconds before the plain model loses values that others can replace")
    solver_weight: float = option(
        0.8, "Weight of the SAT solver on the plain model, with its symmetry broken", 1e-6
    )
    solver_weight_rich: float = option(0.08, "The same where the group is rich, so that it seldom wins", 1e-6)
    uncompiled_delay: float = option(3.0, "Seconds that an engine waits if it has yet to be compiled")
    recognised_from: int = option(
        2000, "Bits from which a model that writes out a space is searched over that space", 1
    )
    recognised_share: float = option(0.1, "Weight of the search of its variables, which can prove more", 1e-6)
    quotient_memory: int = option(
        3_000_000, "Literals of recent quotients that a worker keeps, 16 bytes each"
    )

    # Imported models.
    first_turn: float = option(3.0, "Seconds that the likelier form of an imported model has alone", 0.001)
    cp_sat_first: float = option(1.5, "Seconds of CP-SAT on wide arithmetic before all else, which it delays")

    # Models over spaces.
    space_probe_effort: float = option(
        0.002, "Seconds of work on a new group of a packing or covering; less tries more groups", 1e-6, 1000
    )
    promoted_share: float = option(0.12, "Part of those groups that get a longer try at once", 0, 1)
    descent_effort: float = option(
        0.008, "Seconds of work on a subgroup at the first return to a solution", 1e-6, 1000
    )
    exchange_effort: float = option(
        0.02, "Seconds of exchanges at the first return to a covering", 1e-6, 1000
    )
    order_gap: float = option(
        0.1, "Shortfall of the groups of one order at which they are drawn half as often", 1e-6
    )
    largest_group: int = option(500_000, "Order up to which a group's elements are listed, in memory", 2, 1e7)
    order_over_size: float = option(
        6.0,
        "Largest order that is drawn, over the size of a solution; larger groups seldom leave an orbit",
        1e-6,
    )
    elite_per_order: int = option(5, "Solutions that are kept for each doubling of the group's order", 1)
    elite_focus: float = option(
        20.0, "How strongly the search returns to the best of those, and not to the rest"
    )
    repeat_aversion: float = option(
        4.0, "How seldom a group is tried that looks like a conjugate of an earlier one"
    )

    # Thresholds between a quick way and a general one. Tests lower them to reach the second.
    structure_from: int = option(400_000, "Length from which guessing a colouring's recipe beats brute force")
    grace_seconds: float = option(0.7, "Time past the limit for a search to stop itself and return its best")
    first_solutions: int = option(
        5_000, "Solutions listed to tell values apart, before each pair gets a search", -1
    )
    shrink_cells: int = option(4096, "Cells of a table in the search for needless values, which seldom pays")
    sat_first_effort: int = option(2_000_000, "Propagations of a restarting SAT search's first run", 1)
    proof_chunk: int = option(
        1 << 20, "Bytes of a proof that are parsed at a time, which bounds the memory", 1
    )
    rim_ends: int = option(3, "Free vertices at each end of a wheel's rim; with fewer it seldom closes", 1)
    dynamic_images: int = option(
        500, "Symmetries checked at each conflict; 500 hold every swap of 32 values", 1
    )

    # Translating an imported model. Released recipes and ledgers assume the defaults.
    wide_values: int = option(2048, "Values of a variable beyond which it is written in digits", 2)
    digit_base: int = option(16, "Base of those digits: larger means shorter sums and larger tables", 2)
    term_cells: int = option(512, "Cells of a term's table: each costs a clause, but saves a helper", 1)
    pair_cells: int = option(40_000, "The same for two variables, of which most models are made", 1)
    constraint_cells: int = option(4096, "Cells up to which a whole constraint is tabulated", 1)
    listed_cells: int = option(100_000, "Cells up to which a sum of two variables lists what it forbids", 1)
    narrow_sum: int = option(64, "Values up to which a sum inside a condition gets a helper for its total", 1)
    expression_depth: int = option(
        40, "Depth at which a chain of expressions is cut, to bound the recursion", 2
    )
    equal_values: int = option(64, "Values up to which 'all equal' is spelt out by value, and not by pair", 1)

    # Finding a model's group.
    swap_cells: int = option(
        12_000_000, "Least memory, in cells, for listing the swaps of interchangeable points"
    )
    hashed_at_once: int = option(200_000, "Cells of those that are hashed at a time, to stay in the cache", 1)
    sketch_from: int = option(60_000, "Size of a model from which a sketch is quicker than its whole graph")
    exact_path: int = option(12, "Steps of a refinement path up to which no branch is left out")
    wasted_paths: int = option(3, "Cost of paths that lead nowhere before igraph takes over, in good paths")
    wasted_ticks: int = option(20_000_000, "And beyond that, in looks at an edge; the default is 0.1 s")

    # Classifying, lists of groups, and tables of cells.
    listed_forms: int = option(
        500_000, "Members times items up to which a list gives a canonical form sooner"
    )
    classify_rows: int = option(4000, "Rows of one list; more are better met in two steps", 2)
    large_object: int = option(5000, "Members from which an object's group is found from rare sets of points")
    fewest_through: float = option(8.0, "Mean members through such a set; fewer show too little")
    first_batch: int = option(16, "Groups in the first batch of a list; each later one starts afresh", 1)
    worker_lifetime: float = option(
        300.0, "Seconds after which a table's workers and their caches are replaced", 0.001
    )


options = Options()


@contextmanager
def using(**values: Any) -> Iterator[None]:
    """Set options within a ``with`` block, for this process and the workers of its searches."""
    before = {name: getattr(options, _known(name)) for name in values}
    adopt({name: _checked(name, value) for name, value in values.items()})
    try:
        yield
    finally:
        adopt(before)


def changed() -> dict[str, Any]:
    """The options that differ from their defaults."""
    values = {row.name: getattr(options, row.name) for row in fields(Options)}
    return {row.name: values[row.name] for row in fields(Options) if values[row.name] != row.default}


def adopt(values: dict[str, Any]) -> None:
    """Take over values that another process has checked."""
    for name, value in values.items():
        setattr(options, name, value)


def parse(setting: str) -> tuple[str, Any]:
    """The name and value in ``NAME=VALUE``, as the command line gives it."""
    name, equals, text = setting.partition("=")
    if not equals:
        raise InputError(f"{setting!r} is not NAME=VALUE; 'streamline options' lists the names")
    name = _known(name.strip().replace("-", "_"))
    if isinstance(getattr(options, name), tuple):
        return name, tuple(filter(None, map(str.strip, text.split(","))))
    try:
        return name, _checked(name, float(text))
    except ValueError as error:
        raise error if isinstance(error, InputError) else _not_a_number(name, text) from None


def rows() -> list[tuple[str, Any, str]]:
    """Each option's name, default and purpose."""
    return [(row.name, row.default, row.metadata["purpose"]) for row in fields(Options)]


def _known(name: str) -> str:
    names = [row.name for row in fields(Options)]
    if name not in names:
        close = difflib.get_close_matches(name, names, 1)
        hint = f"did you mean {close[0]}?" if close else "'streamline options' lists them"
        raise InputError(f"there is no option {name!r}; {hint}")
    return name


def _checked(name: str, value: Any) -> Any:
    row = next(row for row in fields(Options) if row.name == name)
    if isinstance(row.default, tuple):
        return (value,) if isinstance(value, str) else tuple(value)
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise _not_a_number(name, value)
    least, most = row.metadata["range"]
    if not least <= value <= most:
        raise InputError(f"the option {name} must be from {least:g} to {most:g}, not {value:g}")
    if isinstance(row.default, int) and value != int(value):
        raise InputError(f"the option {name} must be a whole number, not {value:g}")
    return int(value) if isinstance(row.default, int) else float(value)


def _not_a_number(name: str, value: Any) -> InputError:
    return InputError(f"the option {name} takes a finite number, not {value!r}")
