"""Verdicts on random models in each input language, against brute force. benchmarks/differential.py is the long run."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest

# How many models are searched, and how many are counted, which starts no worker and is far quicker.
MODELS = {
    "Python": (20, 100),
    "CPMpy": (14, 50),
    "FlatZinc": (8, 50),
    "XCSP3": (8, 50),
    "OPB": (4, 20),
    "DIMACS": (3, 3),
    "MiniZinc": (2, 2),
}
ROUNDS = int(os.environ.get("STREAMLINE_FUZZ", 1))


@pytest.fixture
def tally_of(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    from random_models.verdicts import Tally, try_model

    def run(language, searched, counted):
        tally = Tally()
        for seed in range(counted * ROUNDS):
            try_model(seed, language, tmp_path, tally, searches=seed < searched * ROUNDS)
        return tally

    return run


@pytest.mark.parametrize("language", MODELS)
def test_every_verdict_agrees_with_brute_force(language, tally_of):
    if language == "MiniZinc" and not shutil.which("minizinc"):
        pytest.skip("the minizinc program is not installed")
    tally = tally_of(language, *MODELS[language])
    assert not tally.disagreements, "\n".join(tally.disagreements)
    if language in ("Python", "CPMpy"):
        assert {"found", "none", "optimal", "refuted", "count"} <= tally.verdicts.keys()


def test_arithmetic_that_wraps_round_is_caught(tally_of, monkeypatch):
    def wrapping(function, *operands):
        unsigned = (np.asarray(np.asarray(each, object) % 2**64, np.uint64) for each in operands)
        return function(*(each.astype(np.int64) for each in unsigned))

    monkeypatch.setattr("streamline.model.terms.exactly", wrapping)
    with np.errstate(over="ignore"):
        assert tally_of("Python", 0, MODELS["Python"][1]).disagreements
