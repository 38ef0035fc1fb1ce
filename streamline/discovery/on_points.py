"""A group on the points of a recognised space, as a streamliner of the variables.

Its recipe holds the generators themselves, each as the number whose digits are its images.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from streamline.discovery.streamliner import Streamliner
from streamline.errors import InputError
from streamline.model.problem import Model
from streamline.spaces.recognising import Recognised, recognised
from streamline.symmetry.points import Lifted


def on_variables(found: Recognised, generators: Sequence[np.ndarray], title: str) -> Streamliner:
    """The streamliner that prescribes the group."""
    on_points, degree = Streamliner.of(generators, title), found.space.degree
    if not on_points.maps:
        return on_points
    numbers = (sum(image * degree**point for point, image in enumerate(g.tolist())) for g in on_points.maps)
    recipe = f"points:{'/'.join(map(str, numbers))}"
    return replace(on_points, maps=Lifted(found, on_points.maps), recipe=recipe)


def from_recipe(model: Model, recipe: str, title: str) -> Streamliner:
    """The inverse of ``on_variables``."""
    if found := recognised(model):
        degree, texts = found.space.degree, recipe.partition(":")[2].split("/")
        numbers = [int(text) for text in texts if len(text) <= len(str(degree**degree))]
        images = [[number // degree**point % degree for point in range(degree)] for number in numbers]
        generators = [np.array(each) for each in images if len(set(each)) == degree]
        if len(generators) == len(texts) and all(map(found.space.keeps, generators)):
            streamliner = on_variables(found, generators, title or "a group on the points")
            if streamliner.recipe == recipe:
                return streamliner
    raise InputError(f"the recipe {recipe[:60]} gives no group for this model and size")
