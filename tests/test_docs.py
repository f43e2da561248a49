import doctest
import re
import shlex
import shutil

import pytest

import waloddi
from studies import validate
from waloddi._cli import main

from .helpers import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(pycon|console)", text_of(p))], ids=lambda p: p.name
)
def test_examples_give_what_they_show(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for command, shown in re.findall(
        r"```console\n\$ waloddi (.*?)\n(.*?)```", text_of(page), re.DOTALL
    ):
        assert main(shlex.split(command)) == 0
        printed = capsys.readouterr().out
        assert doctest.OutputChecker().check_output(shown, printed, FLAGS), printed
    assert not doctest.testfile(str(page), False, encoding="utf-8", optionflags=FLAGS).failed


def test_every_public_name_and_option_is_documented(capsys):
    api, cli = (text_of(ROOT / "docs" / name) for name in ("api.md", "cli.md"))
    assert [name for name in waloddi.__all__ if not re.search(rf"`{name}\b", api)] == []
    for command in ("analyze", "basis", "test", "fit", "maxnor", "critical-values", "power"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
        options = set(re.findall(r"--[a-z][-a-z]+", capsys.readouterr().out)) - {"--help"}
        assert [option for option in options if f"`{option}" not in cli] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            assert not anchor or f"# {anchor.replace('-', ' ')}\n" in text_of(path).lower(), anchor


def test_a_measured_section_is_replaced_and_nothing_else(tmp_path, monkeypatch):
    monkeypatch.setattr(validate, "DOCS", tmp_path)
    page, rest = tmp_path / "page.md", "<!-- end -->\nprose\n<!-- b -->\nkept\n<!-- end -->\n"
    page.write_text(f"<!-- a -->\n{rest}")
    for text in ("old", "new"):
        validate.write_section("a", text)
    assert page.read_text() == f"<!-- a -->\n\nnew\n\n{rest}"


def test_every_measured_section_stands_once_and_is_filled():
    marked = re.findall(r"<!-- (\S+) -->(.*?)<!-- end -->", "".join(map(text_of, PAGES)), re.DOTALL)
    assert sorted(name for name, text in marked if text.strip()) == sorted(
        [*validate.SECTIONS, "benchmarks"]
    )
