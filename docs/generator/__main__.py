"""python -m docs.generator FOLDER. A broken link or example, or an unlisted page, fails it."""

import doctest
import re
import shutil
import sys
from functools import partial
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages
from tempfile import TemporaryDirectory

import matplotlib
from sphinx.cmd.build import build_main

import waloddi
from waloddi._views.plots.images import image

from . import reference
from .examples import PAGES, ROOT, ExampleError, run_examples


def illustrated(page: Path, source: Path) -> str:
    """The page's text, with what each example made shown below it."""
    text = page.read_text(encoding="utf-8")
    up = "" if page.parent == ROOT else "../"
    for number, (place, name, content) in reversed(list(enumerate(run_examples(text, page.name)))):
        path = f"outputs/{page.stem}-{number + 1}-{name}"
        (source / "made" / path).write_bytes(content)
        if name.endswith(".html"):
            shown = f'<p><a href="{up}{path}">Open {name}</a>, as this example wrote it.</p>'
        else:
            shown = f'<p><img src="{up}{path}" alt="The plot that this example draws"></p>'
        text = f"{text[:place]}\n{shown}\n{text[place:]}"
    return text


def navigation(readme: str, generated: list[str]) -> str:
    """Each row of the README's table of pages is a heading in the sidebar."""
    trees = []
    for task, links in re.findall(r"(?m)^\| (.*?) \|(.*)\|$", readme.partition("## Manual")[2]):
        entries = [
            f"{title[0].upper()}{title[1:]} <{page}>"
            for title, page in re.findall(r"\[(.*?)\]\((.*?)\.md\)", links)
        ]
        if task == "Reference":
            entries[1:1] = generated
            entries.append("Example data <examples/README>")
        if entries:
            trees.append(
                "\n".join(["```{toctree}", ":hidden:", f":caption: {task}", *entries, "```"])
            )
    return "\n".join(["", *trees])


def check_docstrings() -> None:
    for found in walk_packages(waloddi.__path__, "waloddi."):
        if found.name != "waloddi.__main__" and doctest.testmod(import_module(found.name)).failed:
            raise ExampleError(f"an example in {found.name} has failed")


def front_picture() -> bytes:
    """The README's picture. The repository keeps a copy, for those who read it there."""
    result = waloddi.analyze(waloddi.read_sample(ROOT / "examples" / "ball_bearings.csv"), rng=1939)
    return image(partial(result.plot, kind="paper"), "png")


def write_source(source: Path) -> None:
    """Lays the pages out as they are in the repository, so that the same links serve both."""
    shutil.copytree(ROOT / "examples", source / "examples")
    shutil.copytree(ROOT / "docs", source / "docs", ignore=shutil.ignore_patterns("generator"))
    (source / "made" / "outputs").mkdir(parents=True)
    (source / "docs" / "weibull_paper.png").write_bytes(front_picture())
    generated = {f"docs/{name}": text for name, text in reference.pages().items()}
    readme, *pages = PAGES
    front = illustrated(readme, source)
    texts = {"index": front + navigation(front, list(generated)), **generated}
    texts |= {f"docs/{page.stem}": illustrated(page, source) for page in pages}
    for name, text in texts.items():
        text = text.replace("](../README.md", "](../index.md")
        (source / f"{name}.md").write_text(text, encoding="utf-8")


def main(site: Path) -> int:
    matplotlib.use("Agg")
    with TemporaryDirectory() as folder:
        source = Path(folder, "source")
        try:
            check_docstrings()
            write_source(source)
        except ExampleError as error:
            sys.exit(str(error))
        if (site / "searchindex.js").exists():
            shutil.rmtree(site)
        places = ["--conf-dir", Path(__file__).parent, "--doctree-dir", Path(folder, "trees")]
        extras = ["--define", f"html_extra_path={source / 'made'}"]
        return build_main(
            ["--quiet", "--fail-on-warning", *map(str, [*places, *extras, source, site])]
        )


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).absolute()))
