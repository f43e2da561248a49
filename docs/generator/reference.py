"""The reference pages, from the package's docstrings and the commands' own help."""

import inspect
import io
from contextlib import redirect_stdout, suppress
from re import findall

import waloddi
from waloddi._base.result import Result
from waloddi._cli import main

_OPTIONS = "`**options` are [the keywords of everything that simulates](api.md#simulation)."
_RESULTS = "Every [result](api.md#results) also prints, pickles and has `to_dict()`."
_UNEXPORTED = "Functions give these. Their fields are public, but the classes are not exported."


def pages() -> dict[str, str]:
    public = {name: getattr(waloddi, name) for name in waloddi.__all__}
    functions = [name for name, item in public.items() if inspect.isfunction(item)]
    classes = [item for item in public.values() if inspect.isclass(item)]
    results = sorted(_descendants(Result) - set(classes), key=lambda kind: kind.__name__)
    return {
        "reference-functions": _page("Functions", [_OPTIONS, *map(_function, functions)]),
        "reference-classes": _page("Classes", [_RESULTS, *map(_class, classes)]),
        "reference-results": _page("Other results", [_UNEXPORTED, *map(_class, results)]),
        "reference-commands": _page("Every command's options", list(map(_command, commands()))),
    }


def commands() -> list[str]:
    return findall(r"(?m)^    ([a-z][-a-z]+)", help_text())


def help_text(*command: str) -> str:
    with redirect_stdout(io.StringIO()) as output, suppress(SystemExit):
        main([*command, "--help"])
    return output.getvalue()


def _descendants(parent: type) -> set[type]:
    return {kind for child in parent.__subclasses__() for kind in (child, *_descendants(child))}


def _page(title: str, parts: list[str]) -> str:
    return "\n\n".join([f"# {title}", *parts]) + "\n"


def _function(name: str) -> str:
    gives = inspect.signature(getattr(waloddi, name)).return_annotation
    is_ours = inspect.isclass(gives) and gives.__module__.startswith("waloddi")
    ending = f"   :Gives: :class:`~{_path(gives)}`\n" if is_ours else ""
    return f"```{{eval-rst}}\n.. autofunction:: waloddi.{name}\n\n{ending}```"


def _class(kind: type) -> str:
    # Only the package makes results, so their constructors are not shown.
    lines = [f".. autoclass:: {_path(kind)}{'()' * issubclass(kind, Result)}"]
    if kind.__base__ not in (object, Result):
        lines.append("   :show-inheritance:")
    if fields := [f"``{name}``" for name in inspect.get_annotations(kind) if name[0] != "_"]:
        lines += ["", f"   :Fields: {', '.join(fields)}"]
    return "\n".join(["```{eval-rst}", *lines, "```"])


def _path(kind: type) -> str:
    return f"{kind.__module__}.{kind.__name__}"


def _command(name: str) -> str:
    return f"## waloddi {name}\n\n```text\n{help_text(name)}```"
