"""The one door from a result to its text, plots and pages.

This is the only import that runs against the layers. It happens on the first call, so that
Matplotlib and Jinja load only when something is drawn.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _present(form: str, result: object, **options: Any) -> Any:
    from .. import _views

    return _views.present(form, result, **options)


def text(result: object, **options: Any) -> str:
    return str(_present("text", result, **options))


def page(result: object, **options: Any) -> str:
    return str(_present("page", result, **options))


def plot(result: object, ax: Any, **options: Any) -> "Axes":
    drawn: Axes = _present("plot", result, ax=ax, **options)
    return drawn
