"""``streamline compile``."""

from contextlib import closing

from streamline.cli.common import command, options
from streamline.errors import InputError
from streamline.family.entry_points import registered
from streamline.result import Result, Status
from streamline.run import notices, progress
from streamline.run.deadline import Deadline


@command("compile")
@options("time_limit", "jobs")
def compile_ahead(time_limit: float | None, jobs: int | None) -> Result:
    """Compile all inner loops now, so that no later run has to."""
    from streamline.run import ahead

    packages = {point.module.partition(".")[0] for point in registered("families").values()}
    modules = ahead.modules_with_warm_up({"streamline", *packages})
    with (
        notices.muted(),
        progress.bar("compile", len(modules), " modules") as bar,
        closing(ahead.compile_modules(modules, Deadline.after(time_limit), jobs)) as done,
    ):
        for _ in done:
            bar.update()
    if notices.was_told(notices.UNWRITABLE):
        raise InputError(notices.UNWRITABLE)
    compiled = notices.was_told(notices.COMPILING)
    summary = (
        f"the inner loops of {len(modules)} modules {'are now' if compiled else 'were already'} compiled"
    )
    return Result(Status.DONE, summary, data={"modules": modules, "compiled": compiled})
