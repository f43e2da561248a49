"""Text, plots and pages. They compute no statistics, and results reach them through `present`."""

from importlib import import_module
from typing import Any

_MODULES = {"text": ".text", "plot": ".plots.dispatch", "page": ".pages"}


def present(form: str, result: object, **options: Any) -> Any:
    """Each form's module has a `render`, which goes by the type of the result."""
    return import_module(_MODULES[form], __name__).render(result, **options)
