"""Models over spaces as a kind of problem. Their search is imported only when one is met, since it needs numba."""

from streamline.discovery.request import SearchRequest
from streamline.model.problem import Model
from streamline.portfolio.registry import ProblemKind, register
from streamline.result import Result


def _search(model: Model, request: SearchRequest) -> Result:
    from streamline.discovery.spaces.search import search_spaces

    return search_spaces(model, request)


register(ProblemKind("spaces", lambda stated: isinstance(stated, Model) and stated.is_over_spaces, _search))
