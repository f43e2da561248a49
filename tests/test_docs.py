import re

import pytest

import waloddi
from docs.generator import reference
from docs.generator.examples import EXAMPLE, PAGES, ExampleError, run_examples
from studies import validate

from .helpers import ROOT


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(text_of(page))], ids=lambda page: page.name
)
def test_examples_give_what_they_show(page):
    run_examples(text_of(page), page.name)


@pytest.mark.parametrize(
    "example",
    [
        "pycon\n>>> 1 + 1\n3",
        "console\n$ waloddi critical-values --n 10\nnothing",
        "console\n$ waloddi fit absent.csv",
        "console\n$ another program",
    ],
)
def test_a_wrong_example_is_caught(example):
    with pytest.raises(ExampleError, match=r"page\.md"):
        run_examples(f"```{example}\n```\n", "page.md")


def test_every_public_name_and_option_is_documented():
    api, cli = (text_of(ROOT / "docs" / name) for name in ("api.md", "cli.md"))
    assert [name for name in waloddi.__all__ if not re.search(rf"`{name}\b", api)] == []
    assert {"analyze", "critical-values"} <= set(reference.commands())
    for command in reference.commands():
        options = set(re.findall(r"(?m)(?:^  |, )(--[a-z][-a-z]+)", reference.help_text(command)))
        assert [option for option in options - {"--help"} if f"`{option}" not in cli] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            assert not anchor or anchor in anchors(path), (page.name, target, anchor)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", text_of(page).lower())
    return [re.sub(r"[^-\w ]", "", heading).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    readme, *pages = PAGES
    assert [page.name for page in pages if f"(docs/{page.name})" not in text_of(readme)] == []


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
