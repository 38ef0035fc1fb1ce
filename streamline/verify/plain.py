"""Colourings, labellings and squares, checked straight from their definitions.

This file needs only Python, so you can read it, copy it out and run it:

    python plain.py CERTIFICATE.json

It takes no shortcut, and so it is slow: a colouring of n integers takes about n² steps. Streamline's
own checkers do not call it. The tests hold them to its answers.
"""

import json
import re
import sys
from itertools import combinations
from typing import Any

Edges = list[tuple[int, int]]


# The definitions.


def has_no_progression(colours: list[int], lengths: list[int]) -> bool:
    """Van der Waerden: no colour c holds an arithmetic progression of lengths[c] terms, which is 2 or more."""
    n = len(colours)
    for start, colour in enumerate(colours):
        if colour not in range(len(lengths)):
            return False
        length = lengths[colour]
        for step in range(1, (n - 1 - start) // (length - 1) + 1):
            if all(colours[start + j * step] == colour for j in range(1, length)):
                return False
    return True


def is_graceful(labels: list[int], edges: Edges) -> bool:
    """With e edges, the labels are different numbers from 0 to e, and the edges have the differences 1 to e."""
    e = len(edges)
    differences = [abs(labels[u] - labels[v]) for u, v in edges]
    return (
        len(set(labels)) == len(labels)
        and set(labels) <= set(range(e + 1))
        and sorted(differences) == list(range(1, e + 1))
    )


def kinds_of_square(rows: list[list[int]]) -> set[str]:
    """Nothing if the square is not magic. Otherwise "magic", and each further kind that it is."""
    n = len(rows)
    if any(len(row) != n for row in rows):
        return set()
    columns = [[rows[i][j] for i in range(n)] for j in range(n)]
    falling = [[rows[i][(k + i) % n] for i in range(n)] for k in range(n)]  # k = 0 is a main diagonal,
    rising = [[rows[i][(k - i) % n] for i in range(n)] for k in range(n)]  # and so is k = n - 1 here
    total = sum(rows[0])
    if any(sum(line) != total for line in [*rows, *columns, falling[0], rising[n - 1]]):
        return set()
    kinds = {"magic"}
    entries = [entry for row in rows for entry in row]
    if sorted(entries) == list(range(1, n * n + 1)):
        kinds.add("normal")
    if all(entries[i] + entries[-1 - i] == entries[0] + entries[-1] for i in range(n * n)):
        kinds.add("associative")
    if all(sum(line) == total for line in falling + rising):
        kinds.add("pandiagonal")
    return kinds


def has_copy(host: set[tuple[int, int]], n: int, edges: Edges, placed: tuple[int, ...] = ()) -> bool:
    """Ramsey: can ``placed`` be extended, by different vertices below n, to carry each edge u < v into ``host``?"""
    v = len(placed)
    if all(end < v for _, end in edges):
        return True
    for image in range(n):
        fits = image not in placed and all((placed[u], image) in host for u, end in edges if end == v)
        if fits and has_copy(host, n, edges, (*placed, image)):
            return True
    return False


# What a certificate means. docs/reference/certificates.md says the same in words.


def word(letters: Any) -> list[int]:
    """A list of colours, which may be written as a string of 0-9a-z."""
    return [int(letter, 36) for letter in letters] if isinstance(letters, str) else letters


def log(x: int, character: dict[str, Any], index: int) -> int:
    """The discrete logarithm of x modulo the index. It is 0 at a multiple of the prime."""
    p, root = character["prime"], character["root"]
    if x % p == 0:
        return 0
    exponent = (p - 1) // index
    return [pow(root, e * exponent, p) for e in range(index)].index(pow(x, exponent, p))


def from_table(recipe: dict[str, Any], integers: range) -> list[Any]:
    """The entry table[x mod s][log x] for each x, and the next of "multiples" where the prime divides x."""
    table, multiples = recipe["table"], iter(word(recipe["multiples"]))
    entries = []
    for x in integers:
        row = word(table[x % len(table)])
        entries.append(row[log(x, recipe, len(row))] if x % recipe["prime"] else next(multiples))
    return entries


def colours_of(witness: dict[str, Any], k: int) -> list[int]:
    """The colouring with k colours that a witness describes, written out."""
    match witness["kind"]:
        case "explicit":
            return word(witness["colouring"])
        case "cyclotomic":
            return from_table(witness, range(witness["start"], witness["start"] + witness["n"]))
        case "sum":
            offsets, colours = word(witness["offsets"]), [witness["first"]]
            for x in range(1, witness["n"]):
                logs = [log(x, character, k) for character in witness["characters"]]
                colours.append((offsets[x % len(offsets)] + sum(logs)) % k)
            return colours
        case "product":
            palette = witness["palette"]
            if palette["kind"] == "explicit":
                sets = palette["sets"]
            else:
                sets = from_table(palette, range(len(palette["table"]) * palette["prime"]))
            inner = colours_of(witness["inner"], len(sets[0]))
            return [word(each)[i] for i in inner for each in sets]
        case "extended":
            return word(witness["before"]) + colours_of(witness["core"], k) + word(witness["after"])
    raise ValueError(f"unknown kind of colouring {witness['kind']!r}")


def graph_of(problem: dict[str, Any]) -> tuple[int, Edges]:
    """The number of vertices and the edges. A double wheel has the hub 0, and two rims of n vertices."""
    if "double_wheel" not in problem:
        return problem["vertices"], problem["edges"]
    n = problem["double_wheel"]
    spokes = [(0, v) for v in range(1, 2 * n + 1)]
    rims = [(first + i, first + (i + 1) % n) for first in (1, n + 1) for i in range(n)]
    return 2 * n + 1, spokes + rims


def labels_of(witness: dict[str, Any]) -> list[int]:
    """The label of each vertex."""
    if witness["kind"] == "explicit":
        return witness["labels"]
    labels = {}
    for vertex, stride, label, step, count in witness["runs"]:
        for i in range(count):
            labels[vertex + i * stride] = label + i * step
    return [labels[vertex] for vertex in range(len(labels))]


def named_edges(name: str) -> Edges:
    """The edges of K5, K4-e, C4, W5 (a hub and a rim of four), B3 (three triangles on one edge) or K2x7."""
    a, *others = map(int, re.findall(r"\d+", name))
    match re.sub(r"\d+", "", name):
        case "K":
            return list(combinations(range(a), 2))
        case "K-e":
            return list(combinations(range(a), 2))[1:]
        case "C":
            return [(v, v + 1) for v in range(a - 1)] + [(0, a - 1)]
        case "W":
            return [(0, v) for v in range(1, a)] + [(v, v + 1) for v in range(1, a - 1)] + [(1, a - 1)]
        case "B":
            return [(0, 1)] + [(u, v) for u in (0, 1) for v in range(2, a + 2)]
        case "Kx":
            return [(u, v) for u in range(a) for v in range(a, a + others[0])]
    raise ValueError(f"unknown graph {name!r}")


def is_ramsey_colouring(rows: list[str], graphs: list[str]) -> bool:
    """The edge u < v has the colour rows[v][u], counted from 1, and no colour holds its graph."""
    n, coloured = len(rows), 0
    for colour, name in enumerate(graphs, 1):
        own = {(u, v) for u, v in combinations(range(n), 2) if rows[v][u] == str(colour)}
        coloured += len(own)
        if has_copy(own | {(v, u) for u, v in own}, n, named_edges(name)):
            return False
    return coloured == n * (n - 1) // 2


def is_valid(certificate: dict[str, Any]) -> bool:
    """Whether a certificate's claim is true of its witness."""
    problem, claim, witness = certificate["problem"], certificate["claim"], certificate["witness"]
    match problem["name"]:
        case "vdw":
            k, lengths = problem["colours"], problem["lengths"]
            colours = colours_of(witness, k)
            return len(colours) == claim["n"] and len(lengths) == k and has_no_progression(colours, lengths)
        case "graceful":
            (vertices, edges), labels = graph_of(problem), labels_of(witness)
            return len(labels) == vertices and is_graceful(labels, edges)
        case "magic":
            rows = witness["square"]
            return len(rows) == problem["order"] and {"magic", *claim} <= kinds_of_square(rows)
        case "ramsey":
            rows = witness["rows"]
            return len(rows) == claim["n"] and is_ramsey_colouring(rows, problem["graphs"])
    raise ValueError(f"this file does not check the problem {problem['name']!r}")


if __name__ == "__main__":
    try:
        (path,) = sys.argv[1:]
        with open(path, encoding="utf-8-sig") as file:
            valid = is_valid(json.load(file))
    except Exception as error:
        print(f"error: {error!r}; the usage is: python plain.py CERTIFICATE.json", file=sys.stderr)
        sys.exit(2)
    print("valid" if valid else "invalid")
    sys.exit(0 if valid else 1)
