"""How a result shows itself in Jupyter: its lines, and the picture of its solution."""

import base64
import html
import io

from streamline.errors import InputError
from streamline.files import printable
from streamline.result import Result, Status
from streamline.tables import Verbose
from streamline.verify.verdict import Verdict

_DOTS_AN_INCH = 70  # at which a picture fits a notebook's column


def display_data(result: Result) -> dict[str, str]:
    """The result as plain text and as HTML, by media type."""
    details = [
        line for detail in result.details if not isinstance(detail, Verbose) for line in detail.split("\n")
    ]
    heading, *lines = map(printable, [f"{result.status}: {result.summary}", *details])
    page = f"<p><strong>{html.escape(heading)}</strong></p>"
    if picture := _picture(result):
        page += f'<img alt="The solution" src="data:image/png;base64,{base64.b64encode(picture).decode()}">'
    if lines:
        page += "<pre>" + html.escape("\n".join(lines)) + "</pre>"
    return {"text/plain": "\n  ".join([heading, *lines]), "text/html": page}


def _picture(result: Result) -> bytes | None:
    if result.certificate is None or result.status not in (Status.FOUND, Status.VALID):
        return None
    from streamline.draw.canvas import drawing
    from streamline.draw.picture import figure_for

    image = io.BytesIO()
    try:
        with drawing():
            own_model = result.certificate.problem["name"] == "model"
            figure = figure_for(result.certificate, Verdict(True, result.summary, result.data), own_model)
            figure.savefig(image, format="png", dpi=_DOTS_AN_INCH)
    except InputError:  # it has no picture, or is too large for one
        return None
    return image.getvalue()
