"""Adding to the search from outside the package, and the contract between a problem and the driver."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pytest

from streamline import InputError
from streamline.discovery import Streamliner, discover
from streamline.engines.answers import feasible
from streamline.model import Family, Model
from streamline.options import using
from streamline.portfolio import (
    Batch,
    Driver,
    Engine,
    Exhausted,
    Find,
    Problem,
    ProblemKind,
    Quotient,
    Report,
    Source,
    State,
    Stop,
    register,
    registry,
    unregister,
)
from streamline.result import found
from streamline.run import Deadline
from streamline.symmetry import symmetry

PATIENCE = 300  # seconds, which only a fault uses up


@pytest.fixture
def add():
    added = []
    yield lambda part: added.append(register(part))
    for part in added:
        unregister(part)


def half_ones(n):
    m = Model()
    m.sum(m.variables("x", n, [0, 1]), "==", n // 2)
    return m


def test_a_source_is_added_in_one_place(add):
    def mirror(problem, seed, knowledge):
        x = problem.model.blocks["x"].numbers
        return Streamliner.from_symmetries([symmetry(problem.model, "mirror", x, x[::-1])])

    built_in = list(registry.sources("variables"))
    add(Source("mirror", "variables", "palindromes", mirror))
    with using(off=built_in, plain_delay=PATIENCE):
        result = discover(Family("ones", half_ones), 8, time_limit=PATIENCE, jobs=1)
    x, (name,) = result["values"]["x"], result["symmetries"]
    assert name.startswith("mirror [mirror:") and (x == x[::-1]).all()
    assert discover(Family("ones", half_ones), 12, impose=[name])["symmetries"] == [name]


def test_an_engine_is_added_in_one_place(add):
    def first_half(flat, request):
        return feasible(flat, np.arange(flat.variables) <= flat.variables // 2)

    add(Engine("first half", "variables", "sets the first half of the variables", first_half))
    result = discover(Family("ones", half_ones), 8, group=["(1,2)(3,4)(5,6)(7,8)"], engines=["first half"])
    assert (result["engine"], result["values"]["x"].tolist()) == ("first half", [1] * 4 + [0] * 4)


@dataclass(frozen=True)
class Modulus:
    key: int

    @property
    def name(self):
        return f"a multiple of {self.key}"


@dataclass
class Multiples(Quotient):
    modulus: int
    square: int
    is_partial: bool = False

    def solve(self, trial):
        roots = [k for k in range(self.square + 1) if (k * self.modulus) ** 2 == self.square]
        return Report(State.OPEN, solution=roots[0]) if roots else Report(State.REFUTED)

    def lift(self, solution):
        return solution * self.modulus


class SquareRoot(Problem):
    kind = "square root"

    def __init__(self, square, is_partial=False):
        super().__init__()
        self.square, self.is_partial = square, is_partial

    def quotient(self, streamliner, trial):
        return Multiples(streamliner.key, self.square, self.is_partial)


def test_a_kind_of_problem_is_added_in_one_place(add):
    class RootModel(Model):
        pass

    def build(square):
        m = RootModel()
        (x,) = m.variables("x", 1, range(100))
        m.sum([x * x], "==", square)
        return m

    def search(model, request):
        driver = Driver(SquareRoot(*request.size), seed=request.seed)
        assert driver.run(request.deadline, request.jobs) is Stop.SOLVED
        values = {"x": np.array([driver.best.solution])}
        certificate = request.family.certificate(request.size, values)
        return found(certificate, model=model, values=values, under=driver.best.trail[-1][0].name)

    add(ProblemKind("square root", lambda model: isinstance(model, RootModel), search))
    add(Source("moduli", "square root", "multiples", lambda problem, seed, knowledge: Modulus(2 + seed % 9)))
    result = discover(Family("root", build), 77**2, time_limit=PATIENCE)
    assert (result["values"]["x"].tolist(), result["under"]) == ([77], "a multiple of 7")


@pytest.mark.parametrize(("is_partial", "stop"), [(False, Stop.EXCLUDED), (True, Stop.EXHAUSTED)])
def test_a_partial_quotient_refutes_nothing(is_partial, stop):
    driver = Driver(SquareRoot(49, is_partial), only=True)
    driver.portfolio.add(Modulus(2))
    assert driver.run(jobs=1) is stop
    assert driver.portfolio.standings.counts["refuted"] == (not is_partial)


def test_a_try_may_hand_back_further_problems():
    class Splitting(SquareRoot):
        def quotient(self, streamliner, trial):
            if streamliner.key == 1:
                return Report(State.SPENT, further=[Modulus(key) for key in (2, 7, 5)])
            return super().quotient(streamliner, trial)

    for square, stop in (49, Stop.SOLVED), (9, Stop.EXHAUSTED):
        driver = Driver(Splitting(square), only=True)
        driver.portfolio.add(Modulus(1))
        assert driver.run(jobs=1) is stop
    assert driver.portfolio.standings.counts["refuted"] == 3


def test_a_search_ends_when_its_sources_are_exhausted(add):
    def nothing(problem, seed, knowledge):
        raise Exhausted

    add(Source("nothing", "square root", "no streamliner at all", nothing))
    assert Driver(SquareRoot(2)).run(Deadline.after(PATIENCE), jobs=1) is Stop.EXHAUSTED


def test_a_worker_may_keep_its_own_state_from_slice_to_slice(add):
    class Counting(SquareRoot):
        optimises, reached = True, 0

        def explore(self, turn):
            self.reached += 1
            return Batch(finds=[Find("any object", self.reached)], counts=Counter(tried=10))

    add(Source("own", "square root", "the worker's own choice"))
    values = []
    driver = Driver(Counting(0), enough=3, improved=lambda find: values.append(find.value))
    assert driver.run(Deadline.after(PATIENCE), jobs=1) is Stop.SOLVED
    assert (values, driver.portfolio.standings.counts["tried"]) == ([1, 2, 3], 30)


def test_only_what_exists_can_be_switched_off():
    with using(off=["sunspots"]), pytest.raises(InputError, match="no source or engine is called 'sunspots'"):
        discover(Family("ones", half_ones), 8)
