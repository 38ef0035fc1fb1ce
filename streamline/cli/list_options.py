"""``streamline options``."""

from streamline.cli.common import command
from streamline.options import rows
from streamline.result import Result, Status
from streamline.tables import aligned


@command("options")
def list_options() -> Result:
    """List what --option NAME=VALUE can set, with each default and purpose."""
    listed = [{"name": name, "default": default, "purpose": purpose} for name, default, purpose in rows()]
    cells = [(name, str(default) if default != () else "", purpose) for name, default, purpose in rows()]
    table = aligned(["name", "default", "purpose"], cells)
    return Result(Status.DONE, f"the search has {len(listed)} options", table, {"options": listed})
