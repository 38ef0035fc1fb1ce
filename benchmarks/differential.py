"""Every kind of verdict against brute force, on small random models in each input language.

Exits 1 if there is a disagreement, and prints that model. ``--first`` and ``--models 1`` repeat one.
"""

import argparse
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from random import Random

from harness import table
from random_models.languages import LANGUAGES
from random_models.verdicts import Tally, try_model

KINDS = "found", "none", "optimal", "refuted", "count", "refused"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first model")
    parser.add_argument("--language", choices=LANGUAGES, help="only this one")
    arguments = parser.parse_args()

    tallies: dict[str, Tally] = defaultdict(Tally)
    weights = [language.weight for language in LANGUAGES.values()]
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(arguments.first, arguments.first + arguments.models):
            language = arguments.language or Random(seed).choices(list(LANGUAGES), weights)[0]
            tally = tallies[language]
            known = len(tally.disagreements)
            try_model(seed, language, Path(folder), tally)
            for report in tally.disagreements[known:]:
                print(report, flush=True)
    rows = [
        [name, *(each.verdicts[kind] for kind in KINDS), len(each.disagreements)]
        for name, each in tallies.items()
    ]
    table(["Language", *map(str.capitalize, KINDS), "Disagreements"], sorted(rows))
    return any(tally.disagreements for tally in tallies.values())


if __name__ == "__main__":
    sys.exit(main())
