"""Write streamline/catalogue/data/*.npz from GAP's libraries of groups. It takes a few minutes.

    python tools/catalogue/generate.py [small] [transitive] [primitive]

It needs Debian's gap-core, gap-smallgrp, gap-transgrp and gap-primgrp. docs/guides/groups.md describes the files.
The names of actions and printed recipes rest on the generators, so groups may be added and none may change.
"""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numba
import numpy as np

HERE = Path(__file__).parent
DATA = HERE.parents[1] / "streamline" / "catalogue" / "data"
CALLS = {
    # The orders 256 and 384 alone have six times as many groups as all the others.
    "small": "for n in Difference([1 .. 400], [256, 384]) do ListSmall(n); od;",
    # Past degree 23 most groups are huge wreath products, under which few objects are invariant.
    "transitive": """for n in [2 .. 23] do ListTransitive(n, infinity); od;
                     for n in [24 .. 31] do ListTransitive(n, 50000); od;""",
    "primitive": "for n in [2 .. 256] do ListPrimitive(n, 32); od;",
}
# At a faithful action of low degree. More than the first hardly lower it, and past order 255 each is slow.
ATTEMPTS, ATTEMPTS_IF_LARGE = 20, 2


def listed(kind):
    """The rows that list_groups.g prints."""
    command = ["gap", "-q", "-b", "--quitonbreak", str(HERE / "list_groups.g")]
    printed = subprocess.run(command, input=CALLS[kind], capture_output=True, text=True, check=True).stdout
    return [json.loads(line) for line in printed.splitlines() if line.startswith("[")]


@numba.njit
def large_subgroup(table, avoided, shuffled):
    """The mask of a subgroup that is maximal among those that lack some member of the class ``avoided``."""
    inside = np.zeros(len(table), np.bool_)
    inside[0] = True
    generators = [0]
    for candidate in shuffled:
        if inside[candidate]:
            continue
        generators.append(candidate)
        grown, members = inside.copy(), list(np.flatnonzero(inside))
        for member in members:
            for generator in generators:
                if not grown[table[member, generator]]:
                    grown[table[member, generator]] = True
                    members.append(table[member, generator])
        if grown[avoided].all():
            generators.pop()
        else:
            inside = grown
    return inside


def multiplication_table(regular):
    """Row g is the member that takes the point 0 to g."""
    rows = {0: np.arange(regular.shape[1])}
    queue = [0]
    for point in queue:
        for generator in regular:
            if generator[point] not in rows:
                rows[generator[point]] = generator[rows[point]]
                queue.append(generator[point])
    return np.array([rows[point] for point in range(len(rows))])


def of_low_degree(regular, rng):
    """The same generators, acting faithfully on the cosets of a few large subgroups."""
    table = multiplication_table(regular)
    conjugates = table[table, table.argmin(axis=1)[:, None]]  # [g, x] is g x g⁻¹
    best = None
    for _ in range(ATTEMPTS if len(table) < 256 else ATTEMPTS_IF_LARGE):
        subgroups, kernel = [], np.ones(len(table), bool)
        while kernel.sum() > 1:
            avoided = conjugates[:, rng.choice(np.flatnonzero(kernel)[1:])].copy()
            subgroups.append(large_subgroup(table, avoided, rng.permutation(len(table))))
            kernel &= subgroups[-1][conjugates].all(axis=0)
        cores = [subgroup[conjugates].all(axis=0) for subgroup in subgroups]
        for place in np.argsort([subgroup.sum() for subgroup in subgroups]):
            others = [core for other, core in enumerate(cores) if other != place and core is not None]
            if others and np.all(others, axis=0).sum() == 1:
                cores[place] = None
        subgroups = [subgroup for subgroup, core in zip(subgroups, cores, strict=True) if core is not None]
        degree = sum(len(table) // subgroup.sum() for subgroup in subgroups)
        if best is None or degree < best[0]:
            best = degree, subgroups
    if best[0] >= len(table):
        return regular
    parts, start = [], 0
    for subgroup in sorted(best[1], key=np.sum):
        least, coset = np.unique(table[:, subgroup].min(axis=1), return_inverse=True)
        parts.append(start + coset[regular[:, least]])
        start += len(least)
    return np.hstack(parts)


def write(kind):
    by_key = defaultdict(list)
    for _, key, number, order, title, generators in listed(kind):
        generators = np.array(generators, np.int64).reshape(-1, key)
        if kind == "small" and order > 1:
            generators = of_low_degree(generators, np.random.default_rng([order, number]))
        by_key[key].append((number, order, title, generators))
    arrays = {}
    for key, groups in by_key.items():
        arrays[f"shapes{key}"] = np.array([(number, *g.shape) for number, _, _, g in groups], np.uint16)
        arrays[f"images{key}"] = np.concatenate([g.ravel() for *_, g in groups]).astype(
            np.min_scalar_type(key - 1)
        )
        arrays[f"orders{key}"] = np.array([str(order) for _, order, _, _ in groups], "S")
        if kind == "primitive":
            arrays[f"titles{key}"] = np.array([title for _, _, title, _ in groups], "S")
    np.savez_compressed(DATA / f"{kind}.npz", **arrays)
    print(f"{kind}: {sum(map(len, by_key.values())):,} groups")


if __name__ == "__main__":
    for kind in sys.argv[1:] or CALLS:
        write(kind)
