"""Measures the figures in the docs again: python -m studies.validate [SECTION ...]

Each section is printed, and replaces what stands between its markers in docs/.
"""

import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

DOCS = Path(__file__).parent.parent / "docs"
# A study names its sections in a dictionary of its own.
_STUDIES = [
    import_module(f"studies.{m.name}")
    for m in iter_modules([str(Path(__file__).parent)])
    if m.name != "validate"
]
SECTIONS = {name: run for study in _STUDIES for name, run in getattr(study, "SECTIONS", {}).items()}


def write_section(name: str, text: str) -> None:
    start, end = f"<!-- {name} -->", "<!-- end -->"
    for page in DOCS.glob("*.md"):
        before, found, rest = page.read_text(encoding="utf-8").partition(start)
        if found:
            after = rest[rest.index(end) :]
            page.write_text(f"{before}{start}\n\n{text}\n\n{after}", encoding="utf-8")
            return
    raise LookupError(f"no page has the marker {start}")


def main(names: list[str]) -> None:
    if not set(names) <= SECTIONS.keys():
        sys.exit(f"the sections are: {' '.join(SECTIONS)}")
    for name in names or SECTIONS:
        text = SECTIONS[name]()
        print(f"## {name}\n\n{text}\n", flush=True)
        write_section(name, text)


if __name__ == "__main__":
    main(sys.argv[1:])
