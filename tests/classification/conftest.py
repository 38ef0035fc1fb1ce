from pathlib import Path

import pytest

PROBLEMS = Path(__file__).parents[2] / "benchmarks" / "problems"

HEAD = """\
from itertools import combinations, permutations, product
import numpy as np
from streamline.model import *
"""
MODELS = {
    "design": """
def model(t, v, k, times):
    m = Model()
    blocks = m.choose("blocks", Subsets(v, k))
    m.for_all(Subsets(v, t), lambda part: blocks.count(lambda block: meet(block, part) == t) == times)
    return m
""",
    "code": """
def model(n, q, d, size):
    m = Model()
    code = m.choose("code", Words(n, q))
    m.for_pairs(code, lambda a, b: distance(a, b) >= d)
    m.sum(code, ">=", size)
    return m
""",
    "array": """
def model(n, d, size):
    m = Model()
    rows = m.choose("rows", Permutations(n))
    m.for_pairs(rows, lambda a, b: distance(a, b) >= d)
    m.sum(rows, "==", size)
    return m
""",
    "spread": """
def model(n, k, q):
    m = Model()
    lines = m.choose("lines", Subspaces(n, k, q))
    m.for_all(Subspaces(n, 1, q), lambda point: lines.count(lambda line: meet(line, point) == 1) == 1)
    return m
""",
    # A plain predicate, which only the dihedral group keeps.
    "chords": """
def model(n):
    m = Model()
    chords = m.choose("chords", Subsets(n, 2))
    m.for_pairs(chords, lambda a, b: not (a[0] <= b[0] <= a[1] <= b[1] or a[0] == b[0] or a[1] == b[1]))
    m.sum(chords, "==", n // 2)
    return m
""",
    # Its labels would run code in GAP, LaTeX or Python, if they were not kept as text.
    "named": r"""
NAMES = ['a"); QUIT_GAP(1); #', "b\\", "c\nd", "\\input{x}", "é$%", "'''", "g;x"]
def model():
    m = Model()
    x = m.variables('x"', combinations(NAMES, 3), [0, 1])
    for pair in combinations(NAMES, 2):
        m.sum([chosen for block, chosen in x.items() if set(pair) <= set(block)], "==", 1)
    return m
""",
    "shuffled": """
def model(v):
    blocks = np.random.default_rng(0).permutation(list(combinations(range(v), 3))).tolist()
    m = Model()
    x = m.variables("x", len(blocks), [0, 1])
    for pair in combinations(range(v), 2):
        m.sum([chosen for block, chosen in zip(blocks, x) if set(pair) <= set(block)], "==", 1)
    return m
""",
    "orthogonal_rows": """
def model(rows, columns):
    m = Model()
    for a, b in combinations(m.variables("x", (rows, columns), [-1, 1]), 2):
        m.sum(a * b, "==", 0)
    return m
""",
    "mixed": """
def model(n):
    m = Model()
    x = m.variables("x", n, range(n))
    m.all_different(x)
    m.all_different([apply(lambda a, b: abs(a - b), a, b) for a, b in zip(x, x[1:])])
    m.sum([x[0] * x[-1] % 3, -x[1] // 2, x[0].lt(x[2]), 1 - (x[0] - x[1])], "!=", 100)
    m.table(x[:2], [row for row in product(range(n), repeat=2) if row[0] != row[1]])
    m.forbid([x[-2:]], 0)
    return m
""",
}


@pytest.fixture
def model_file(tmp_path):
    """The file of one of the models above, or of a benchmark's."""

    def named(name):
        if name not in MODELS:
            return PROBLEMS / f"{name}.py"
        (tmp_path / f"{name}.py").write_text(HEAD + MODELS[name], encoding="utf-8")
        return tmp_path / f"{name}.py"

    return named
