"""Random small CPMpy models have the same solutions through our translation as in CPMpy."""

import os
import random
from itertools import product

import pytest

from streamline.enumeration import solutions
from streamline.importers.translation import translate
from streamline.importers.translation.integers import over_integers
from streamline.options import using

cp = pytest.importorskip("cpmpy")

from cpmpy.expressions import globalconstraints as g  # noqa: E402
from cpmpy.expressions.utils import argval  # noqa: E402

from streamline.importers.cpmpy import Reader  # noqa: E402


class Maker:
    """Random expressions over a few variables."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.x = [
            cp.intvar(low := rng.choice([-2, -1, 0, 0, 0, 1]), low + 3, name=f"x[{i}]") for i in range(3)
        ]
        self.b = [cp.boolvar(name=f"b[{i}]") for i in range(2)]

    def var(self):
        return self.rng.choice(self.x)

    def small(self):
        return self.rng.randint(-1, 3)

    def term(self):
        return self.rng.choice(
            [self.var, self.var, self.var, lambda: self.var() + self.var(), self.difference]
        )()

    def difference(self):
        return abs(self.var() - self.small())

    def terms(self, count=3):
        return [self.term() for _ in range(count)]

    def shuffled(self):
        return self.rng.sample(self.x, 3)

    def flag(self):
        return self.rng.choice([*self.b, ~self.b[0], self.var() <= self.small(), self.var() != self.var()])

    def flags(self):
        return [self.flag() for _ in range(3)]

    def rows(self, *more):
        return [
            [self.rng.choice([-1, 0, 1, 2, 3, *more]) for _ in range(3)] for _ in range(30 // (len(more) + 1))
        ]

    def compared(self, e):
        other = self.rng.choice([self.small, self.var, self.term])()
        return self.rng.choice([e == other, e != other, e < other, e <= other, e > other, e >= other])

    def arcs(self):
        return [(s, v, self.rng.randrange(3)) for s in range(3) for v in range(3) if self.rng.random() < 0.9]

    def lengths(self):
        return [self.rng.choice([1, 2, self.b[0] + 1]) for _ in range(3)]


FUNCTIONS = {
    "sum": lambda m: cp.sum([*m.terms(), m.flag()]),
    "wsum": lambda m: 3 * m.term() - 2 * m.term() + 5 * m.flag(),
    "negative": lambda m: -m.term() - m.term(),
    "mul": lambda m: m.term() * m.term() * m.flag(),
    "div": lambda m: (m.term() * 3) // m.term(),
    "div by a constant": lambda m: (m.term() - 3) // m.rng.choice([-2, 2, 3]),
    "mod": lambda m: (m.term() * 3) % m.term(),
    "pow": lambda m: m.term() ** m.rng.randrange(4),
    "abs": lambda m: abs(m.term() - m.term()),
    "min": lambda m: cp.min(m.terms()),
    "max": lambda m: cp.max([*m.terms(), 1]),
    "element": lambda m: cp.Element([*m.terms(2), 2], m.term()),
    "element of constants": lambda m: cp.cpm_array([3, -1, 2, 0])[m.term()],
    "nd_element": lambda m: cp.cpm_array([m.terms(2), m.terms(2)])[m.var(), m.var()],
    "count": lambda m: cp.Count(m.terms(), m.rng.choice([1, m.var()])),
    "among": lambda m: cp.Among(m.terms(), [0, 2]),
    "nvalue": lambda m: cp.NValue(m.terms()),
    "nvalue_except": lambda m: cp.NValueExcept(m.terms(), 1),
}
CONSTRAINTS = {
    **{name: lambda m, make=make: m.compared(make(m)) for name, make in FUNCTIONS.items()},
    "logic": lambda m: (m.flag() | (m.flag() & m.flag())).implies(m.flag() == m.flag()),
    "clause": lambda m: cp.any(m.flags()),
    "disguised clause": lambda m: 2 * m.b[0] - 3 * m.b[1] <= m.small(),
    "xor": lambda m: cp.Xor(m.flags()),
    "ite": lambda m: cp.IfThenElse(*m.flags()),
    "definitions": lambda m: (m.x[0] == abs(m.x[1] - m.var())) & (m.b[0] == (m.var() < m.var())),
    "alldifferent": lambda m: cp.AllDifferent(*m.terms(), 1),
    "alldifferent_except_0": lambda m: cp.AllDifferentExcept0(m.terms()),
    "alldifferent_except_n": lambda m: cp.AllDifferentExceptN(m.terms(), [1, 2]),
    "allequal": lambda m: cp.AllEqual(m.terms()),
    "allequal_except_n": lambda m: cp.AllEqualExceptN(m.terms(), 1),
    "circuit": lambda m: cp.Circuit(m.shuffled()),
    "inverse": lambda m: cp.Inverse(m.shuffled(), m.shuffled()),
    "table": lambda m: cp.Table([m.var(), m.var(), m.var()], m.rows()),
    "negative_table": lambda m: cp.NegativeTable(m.shuffled(), m.rows()),
    "short_table": lambda m: cp.ShortTable(m.shuffled(), m.rows("*", "*")),
    "indomain": lambda m: cp.InDomain(m.term(), [0, 2, 3]),
    "regular": lambda m: cp.Regular(m.shuffled(), m.arcs(), 0, [0, 1]),
    "mdd": lambda m: g.MDD(
        m.x[:2], [("r", 0, "a"), ("r", 1, "b"), ("a", 1, "t"), ("b", 1, "t"), ("b", 0, "t")]
    ),
    "precedence": lambda m: cp.Precedence(m.shuffled(), [1, 0, 2]),
    "gcc": lambda m: cp.GlobalCardinalityCount(
        m.shuffled(), [0, 1], [m.var(), 1], closed=m.rng.random() < 0.5
    ),
    "increasing": lambda m: m.rng.choice([cp.Increasing, cp.IncreasingStrict])(m.terms()),
    "decreasing": lambda m: m.rng.choice([cp.Decreasing, cp.DecreasingStrict])(m.terms()),
    "lex": lambda m: m.rng.choice([cp.LexLess, cp.LexLessEq])(m.terms(), m.terms()),
    "lex_chain": lambda m: m.rng.choice([cp.LexChainLess, cp.LexChainLessEq])(
        [m.shuffled() for _ in range(3)]
    ),
    "cumulative": lambda m: cp.Cumulative(m.shuffled(), m.lengths(), None, [1, 2, m.b[1] + 1], 3),
    "cumulative with ends": lambda m: cp.Cumulative(
        m.x[:2], [1, m.b[0] + 1], [m.x[0] + 1, m.x[2]], 1, m.var()
    ),
    "cumulative_optional": lambda m: g.CumulativeOptional(
        m.shuffled(), m.lengths(), None, 1, 1, [*m.b, True]
    ),
    "no_overlap": lambda m: cp.NoOverlap(m.shuffled(), m.lengths()),
    "no_overlap_optional": lambda m: g.NoOverlapOptional(m.shuffled(), m.lengths(), None, [*m.b, True]),
    "reservoir": lambda m: g.Reservoir(m.shuffled(), [2, -1, -2], -1, 1),
    "reservoir_optional": lambda m: g.ReservoirOptional(m.shuffled(), [2, -1, -2], -1, 1, [*m.b, True]),
}


def random_model(name, seed):
    """The construct as it stands, negated, or reified. Every variable is mentioned, so that all count."""
    m = Maker(f"{name} {seed}")
    constraint = CONSTRAINTS[name](m)
    used = [constraint, ~constraint, m.b[1] == constraint, m.flag() | constraint][seed % 4]
    return cp.Model(used, cp.sum(m.x + m.b) >= -100), m.x + m.b


def ours(model, variables):
    source = Reader(model).source
    translation = translate(source)
    by_name = {variable.name: variable for variable in source.variables}
    found = map(translation.values, solutions(translation.model))
    return sorted(tuple(values[by_name[v.name]] for v in variables) for values in found)


def by_evaluation(model, variables):
    found = []
    for values in product(*(range(v.lb, v.ub + 1) for v in variables)):
        for variable, value in zip(variables, values, strict=True):
            variable._value = bool(value) if variable.is_bool() else value
        if all(map(argval, model.constraints)):
            found.append(values)
    return found


def low_limits(wide):
    """Make small models take the paths of large ones: helper variables, and with a low ``wide``, digits."""
    cells = {"term_cells": 8, "pair_cells": 16, "constraint_cells": 4, "listed_cells": 20}
    return using(**cells, narrow_sum=4, equal_values=4, expression_depth=3, digit_base=2, wide_values=wide)


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_the_count_is_that_of_cpmpys_own_solver(name):
    for seed in (0, 2):
        model, variables = random_model(name, seed)
        theirs = set()  # CPMpy may list a solution once for each value of its own helpers
        model.solveAll(display=lambda into=theirs, xs=variables: into.add(tuple(x.value() for x in xs)))
        assert ours(model, variables) == sorted(theirs), model


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_the_solutions_are_those_of_cpmpys_evaluation_on_every_path(name):
    for seed in range(4 * int(os.environ.get("STREAMLINE_FUZZ", 1))):
        model, variables = random_model(name, seed)
        expected = by_evaluation(model, variables)
        assert ours(model, variables) == expected, model
        with low_limits(wide=[2048, 3, 4][seed % 3]):
            assert ours(model, variables) == expected, model


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_the_model_over_integers_has_the_solutions_of_cpmpys_evaluation(name):
    cp_model = pytest.importorskip("ortools.sat.python.cp_model")

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            values = {v.name: value for v, value in integers.values(self.response_proto.solution).items()}
            found.append(tuple(values[variable.name] for variable in variables))

    for seed in range(4 * int(os.environ.get("STREAMLINE_FUZZ", 1))):
        model, variables = random_model(name, seed)
        integers, found = over_integers(Reader(model).source), []
        stated, solver = cp_model.CpModel(), cp_model.CpSolver()
        stated.proto.parse_text_format(integers.text)
        assert not stated.validate(), model
        solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
        solver.solve(stated, Collector())
        assert sorted(found) == by_evaluation(model, variables), model
