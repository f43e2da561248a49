"""Runs the examples of a page, and keeps the plots and pages that they make."""

import doctest
import io
import re
import shlex
import shutil
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from matplotlib import pyplot

from waloddi._cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(pycon|console)\n(.*?)^```\n", re.DOTALL | re.MULTILINE)

_FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
_SHOWN = (".png", ".svg", ".html")


class ExampleError(AssertionError):
    """An example does not give what the page shows."""


class Product(NamedTuple):
    """A file made by the example that ends at `place` in the page's text."""

    place: int
    name: str
    content: bytes


def run_examples(text: str, page: str) -> list[Product]:
    """The examples share their names, and a scratch folder that holds `examples/`."""
    products: list[Product] = []
    names: dict[str, Any] = {"__name__": "__main__"}
    with TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(ROOT / "examples", "examples")
        for example in EXAMPLE.finditer(text):
            line = text.count("\n", 0, example.start(2))
            if example[1] == "pycon":
                _run_python(example[2], names, page, line)
            else:
                _run_commands(example[2], page, line)
            products += [Product(example.end(), *made) for made in _made()]
    return products


def _run_python(source: str, names: dict[str, Any], page: str, line: int) -> None:
    test = doctest.DocTestParser().get_doctest(source, names, page, page, line)
    report: list[str] = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=_FLAGS)
    if runner.run(test, out=report.append, clear_globs=False).failed:
        raise ExampleError("".join(report))
    names.update(test.globs)


def _run_commands(source: str, page: str, line: int) -> None:
    for step in re.split(r"^\$ ", source.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        program, *arguments = shlex.split(command)
        with redirect_stdout(io.StringIO()) as output:
            failed = program != "waloddi" or main(arguments) != 0
        if failed or not doctest.OutputChecker().check_output(shown, output.getvalue(), _FLAGS):
            raise ExampleError(f"{page}, line {line + 1}: {command} printed\n{output.getvalue()}")


def _made() -> Iterator[tuple[str, bytes]]:
    """Takes away the pictures and pages that were saved, or else the figures left open."""
    saved = sorted(path for path in Path().iterdir() if path.suffix in _SHOWN)
    for path in saved:
        yield path.name, path.read_bytes()
        path.unlink()
    if all(path.suffix == ".html" for path in saved):
        for number in pyplot.get_fignums():
            picture = io.BytesIO()
            pyplot.figure(number).savefig(picture, format="svg", bbox_inches="tight")
            yield "plot.svg", picture.getvalue()
    pyplot.close("all")
