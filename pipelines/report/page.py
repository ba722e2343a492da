"""Tables and pictures as one HTML page that needs no other file and runs no script."""

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from lagflow.instances.errors import printable
from lagflow.pipelines.report.table import Table


def page(title: str, sections: Sequence[Table | bytes]) -> bytes:
    """A section of bytes is an SVG picture."""
    environment = Environment(
        loader=PackageLoader("lagflow.pipelines.report", "."), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["printable"] = printable
    parts = [each if isinstance(each, Table) else Markup(each[each.index(b"<svg") :].decode()) for each in sections]
    return environment.get_template("page.html.jinja").render(title=title, sections=parts).encode()
