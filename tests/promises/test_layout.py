"""What the import contract in pyproject.toml cannot see."""

import ast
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
