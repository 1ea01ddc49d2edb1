"""What was a module of its own for each format, and is now declared as an `Export`."""

from flexbid.data.reading.cells import Body
from flexbid.data.reading.export import PLAIN
from flexbid.data.reading.request import Request
from flexbid.data.reading.samples import require_column

PLAIN_NAME = PLAIN.name


def value_column(body: Body, usual: str | None, request: Request) -> str:
    """The column that the setting `column` names, or else the format's usual one."""
    return require_column(body.names, request.settings.column or usual or "", request)
