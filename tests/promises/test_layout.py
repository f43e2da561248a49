"""What the import contract in pyproject.toml cannot see."""

import ast
import graphlib
import re
from pathlib import Path

import waloddi
from tests.helpers import EXAMPLES, python

PACKAGE = Path(waloddi.__file__).parent
NAMED_TUPLE_METHODS = ("_replace", "_asdict", "_fields")


def test_few_files_lie_loose_and_every_folder_says_its_job():
    assert len(list(PACKAGE.glob("*.py"))) <= 5
    for path in PACKAGE.rglob("__init__.py"):
        assert ast.get_docstring(ast.parse(path.read_text(encoding="utf-8"))), path


def test_few_lines_use_another_objects_private_name():
    uses = [
        f"{path.name}: {ast.unparse(node)}"
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute)
        and node.attr.startswith("_")
        and not node.attr.endswith("__")
        and node.attr not in NAMED_TUPLE_METHODS
        and ast.unparse(node.value) not in ("self", "cls")
    ]
    assert len(uses) <= 15, uses


def test_an_analysis_loads_neither_scipy_nor_matplotlib():
    code = (
        "import sys; from waloddi._cli import main; main(['analyze', sys.argv[1]]); "
        "sys.exit(bool({'scipy', 'matplotlib'} & set(sys.modules)))"
    )
    run = python("-c", code, EXAMPLES / "diesel_fan.csv")
    assert (run.returncode, "B-basis" in run.stdout) == (0, True)


def test_the_core_has_few_loose_files_and_no_circle_between_its_folders():
    core = EXAMPLES.parent / "rust/core/src"
    assert len(list(core.glob("*.rs"))) <= 6
    # A name that the crate exports counts for the folder that it comes from.
    exports = re.findall(r"pub use (\w+)::([^;]+);", (core / "lib.rs").read_text(encoding="utf-8"))
    homes = {name: home for home, path in exports for name in re.findall(r"\w+", path)}
    homes |= {path.stem: path.stem for path in core.iterdir()}
    uses = {path.stem: set() for path in core.iterdir()}
    for path in core.rglob("*.rs"):
        if path.stem not in ("lib", "tests"):
            own = path.relative_to(core).parts[0].removesuffix(".rs")
            code = path.read_text(encoding="utf-8").partition("#[cfg(test)]\nmod tests {")[0]
            code = re.sub(r"//.*", "", code)
            named = " ".join(re.findall(r"crate::(\{[^}]*\}|\w+)", code))
            uses[own] |= {homes[name] for name in re.findall(r"\w+", named) if name in homes} - {
                own
            }
    assert uses["simulation"] >= {"fit", "recording"}
    graphlib.TopologicalSorter(uses).prepare()
