"""Saves a matplotlib figure, with users' text kept as text."""

import io
import logging
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from lagflow.instances.errors import printable, warn

_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "lagflow",
    "pdf.fonttype": 42,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_NO_DATE = {"svg": {"Date": None, "Creator": None, "Format": None, "Type": None}, "pdf": {"CreationDate": None}}


def picture(draw: Callable[[], Figure], kind: str) -> bytes:
    """`kind` is svg, png or pdf."""
    for chatty in "fontTools", "matplotlib.font_manager":
        logging.getLogger(chatty).setLevel(logging.ERROR)
    data = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        draw().savefig(data, format=kind, dpi=130, metadata=_NO_DATE.get(kind))
    if kind != "svg" and any("missing from font" in str(warning.message) for warning in caught):
        warn(f"the font lacks some characters, so the {kind.upper()} shows boxes for them. SVG and HTML show them all.")
    return data.getvalue()


def label(text: str, most: int) -> str:
    """Cut in the middle, as ids tend to differ at their ends."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-(most // 2 - 1) :]}"
