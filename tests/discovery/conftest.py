import pkgutil

import pytest

from streamline.discovery.compiling import warm_up
from streamline.engines.registry import all_engines
from streamline.run import jit


@pytest.fixture(scope="session", autouse=True)
def compiled():
    """With an empty cache, plain SAT would answer the small problems while the search still compiles."""
    jit.warm(warm_up)
    for engine in all_engines().values():
        if engine.warm_up:
            jit.warm(pkgutil.resolve_name(engine.warm_up))
