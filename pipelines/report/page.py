"""Tables and pictures as one HTML page that needs no other file and runs no script."""

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from lagflow.instances.errors import printable
from lagflow.pipelines.report.table import Table
from lagflow.pipelines.report.terminal import FILE_WIDTH, split_to_width


def page(title: str, sections: Sequence[Table | bytes]) -> bytes:
    """A section of bytes is an SVG picture."""
    environment = Environment(
        loader=PackageLoader("lagflow.pipelines.report", "."), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["printable"] = printable
    parts: list[Table | Markup] = []
    for each in sections:
        if isinstance(each, Table):
            parts += split_to_width([each], FILE_WIDTH)
        else:
            parts.append(Markup(each[each.index(b"<svg") :].decode()))
    return environment.get_template("page.html.jinja").render(title=title, sections=parts).encode()
