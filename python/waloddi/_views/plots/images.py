"""Plots as image files, drawn without a window."""

import io
import os
import threading
import warnings
from collections.abc import Callable

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Without a date, one input gives one file.
_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}, "png": {}}
# Matplotlib's settings and the warning filters belong to the whole process. Threads that changed
# and restored them at once would restore each other's.
_drawing = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: globals().update(_drawing=threading.RLock()))


def image(
    draw: Callable[[Axes], object], kind: str, inches: tuple[float, float] = (7, 4.5)
) -> bytes:
    """The plot that `draw` makes, as "png", "svg" or "pdf"."""
    out = io.BytesIO()
    # A file has its own style: the user's may be dark, or need TeX.
    own_style = style.context(["default", {"svg.hashsalt": "waloddi"}])
    with _drawing, own_style, warnings.catch_warnings():
        figure = Figure(inches, layout="constrained")
        # A name in a script that the font lacks is drawn as boxes; the page's text still has it.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw(figure.add_subplot())
        figure.savefig(out, format=kind, dpi=150, metadata=_UNDATED[kind])
    return out.getvalue()
