"""The entry points through which installed packages, ours included, offer their parts."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points


@cache
def registered(kind: str) -> dict[str, EntryPoint]:
    """The entry points of the group ``streamline.<kind>``, sorted by name."""
    points = entry_points(group=f"streamline.{kind}")
    return {name: points[name] for name in sorted(points.names)}
