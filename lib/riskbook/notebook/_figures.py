"""The book's one plot style, and figures as SVG that is the same on every run."""

import io
import re
import warnings
from typing import Any

import matplotlib
import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import ScalarFormatter

from riskbook._text import printable

# Okabe and Ito's palette, which colour-blind readers can tell apart. Dashes do the same in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
_DASHES = ["-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (8, 2)), (0, (2, 2)), "-"]
_WIDTH = 6.3  # inches: the text width of the PDF
_STYLE = {
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=_DASHES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.formatter.limits": (-4, 7),
    "axes.formatter.useoffset": False,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.5,
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 9.5,
    "mathtext.fontset": "stix",
    "legend.fontsize": 9,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "savefig.dpi": 200,
    "svg.hashsalt": "riskbook",
}


def subplots(nrows: int = 1, ncols: int = 1, *, height: float = 2.8, **options: Any) -> Any:
    """A figure as wide as the page and ``height`` inches high, and its axes, as in pyplot."""
    matplotlib.style.use(["default", _STYLE])
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    return figure, figure.subplots(nrows, ncols, **options)


def plain(text: Any) -> str:
    """A user's text for a figure: never a formula, and never left out of a legend."""
    shown = printable(str(text)).replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown


def to_svg(figure: Figure) -> str:
    """Draw letters as outlines, or leave them to the viewer's fonts if ours lack one."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        # Typeset ticks are slow to draw, so only an axis that may show a power of ten gets them.
        if isinstance(ticks := axis.get_major_formatter(), ScalarFormatter):
            ticks.set_useMathText(not 2e-3 < max(map(abs, axis.get_view_interval())) < 5e6)
    glyph = "Glyph .* missing|Matplotlib currently does not support"
    with warnings.catch_warnings():
        warnings.filterwarnings("error", glyph)
        try:
            return _save(figure, "path")
        except UserWarning:
            warnings.filterwarnings("ignore", glyph)
            return _save(figure, "none")


def _save(figure: Figure, fonttype: str) -> str:
    out = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": fonttype}):
        blank = dict.fromkeys(["Date", "Creator", "Format", "Type"])
        figure.savefig(out, format="svg", metadata=blank)
    svg = out.getvalue()
    return re.sub(r"\n +", "\n", svg[svg.index("<svg") :])
