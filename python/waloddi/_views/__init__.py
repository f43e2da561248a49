"""Text, plots and pages. They compute no statistics, and results reach them through `present`."""

from importlib import import_module
from typing import Any

_MODULES = {"text": ".text", "plot": ".plots.dispatch", "page": ".pages"}
# Curves have views of their own, which no analysis then waits to load.
_CURVE_MODULES = {"text": ".curve_text", "plot": ".plots.curves", "page": ".curve_pages"}
_CURVES = ("CurveFit", "DesignCurve", "Staircase")


def present(form: str, result: object, **options: Any) -> Any:
    """Each form's module has a `render`, which goes by the type of the result."""
    modules = _CURVE_MODULES if type(result).__name__ in _CURVES else _MODULES
    return import_module(modules[form], __name__).render(result, **options)
