"""Arithmetic is exact or refused: nothing wraps round at 64 bits, and nothing passes through a float."""

from math import prod

import pytest

from streamline import InputError
from streamline.discovery.tabulated import TabulatedModel
from streamline.engines.answers import Request
from streamline.engines.backtrack import backtrack
from streamline.engines.clauses import encode as clauses_of
from streamline.engines.quotient import quotient
from streamline.model import Model
from streamline.model.tables import tabulate
from streamline.sat.encoding import encode
from streamline.sat.search import find_solution


def reduced(model):
    problem = TabulatedModel.of(model)
    return quotient(problem.flat, problem.plain)


def solved(model):
    small = reduced(model)
    return model.value[small.lift(backtrack(small.flat, Request(1)).truth)].tolist()


def test_a_large_intermediate_value_is_exact():
    model = Model()
    x = model.variable("x", range(23))
    power = prod([x] * 17) % 23
    model.sum([power], "==", pow(20, 17, 23))
    assert power.table(model.domains).tolist() == [pow(value, 17, 23) for value in range(23)]
    assert find_solution(model).tolist() == [20]
    assert solved(model) == [20]


def test_a_short_sum_is_exact_past_64_bits():
    model = Model()
    x = model.variables("x", 2, range(3))
    model.sum([x[0] * 2**62, x[1] * 2**62], "in", [2**64, -1])
    assert solved(model) == [2, 2]


def test_bounds_are_not_compared_as_floats():
    model = Model()
    x = model.variable("x", [2**60, 2**60 + 1])
    model.sum([x], "in", [-1, 2**60 + 1, 2**63])
    assert find_solution(model).tolist() == [2**60 + 1]


@pytest.mark.parametrize("search", [tabulate, encode])
@pytest.mark.parametrize("weight", [2**62, 2**64, 10**400], ids=["sum", "term", "float"])
def test_a_long_sum_that_could_wrap_is_refused(search, weight):
    model = Model()
    model.sum(model.variables("x", 4, [0, 1]) * weight, "==", 0)
    with pytest.raises(InputError, match=r"2\^|bits"):
        search(model)


def test_the_weights_are_measured_from_the_value_that_is_left_out():
    model = Model()
    x = model.variable("x", [-(2**58), *range(100)])
    model.maximise([x])
    with pytest.raises(InputError, match="weights"):
        tabulate(model)


def test_rows_with_a_huge_common_factor_keep_their_totals():
    model = Model()
    x = model.variables("x", 3, [0, 1])
    model.sum(x * (2**59 // 3 - 100), "==", 2 * (2**59 // 3 - 100))
    assert sum(solved(model)) == 2


def test_a_counter_over_huge_weights_is_too_large_to_encode():
    model = Model()
    x = model.variables("x", 3, [0, 1])
    model.sum([x[0] * (2**58 - 99), x[1] * (2**57 - 7), x[2] * 2**57], "<=", 2**58 + 2**57)
    assert clauses_of(reduced(model).flat, 1000) is None


@pytest.mark.parametrize("value", [2**63, -(10**30), 1.5, "1"])
def test_values_that_no_array_holds_are_refused(value):
    model = Model()
    x = model.variables("x", 2, range(3))
    with pytest.raises(InputError, match="a table holds"):
        model.table(x, [[-1, value]])
    with pytest.raises(InputError, match="a nogood holds"):
        model.forbid([x], [[-1, value]])


def test_domains_are_exact_or_refused():
    model = Model()
    model.variable("wide", range(0, 2**62 + 1, 2**61))
    assert model.domains[0].tolist() == [0, 2**61, 2**62]
    for domain in ([-1, 2**63], range(2**63 - 1, 2**63 + 1), range(10**30)):
        with pytest.raises(InputError):
            model.variable("x", domain)
