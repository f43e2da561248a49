"""Measures the figures in the docs again: python -m studies.validate [SECTION ...]

Each section is printed, and replaces what stands between its markers in docs/.
"""

import sys
from pathlib import Path

from . import coverage, error_rates, maxnor, reports, selection, tables

DOCS = Path(__file__).parent.parent / "docs"
SECTIONS = {
    "edf-power": reports.edf_power,
    "q-tables": reports.q_tables,
    "runs-tables": reports.runs_tables,
    "published-points": reports.published_points,
    "interpolation": tables.interpolation,
    "maxnor-interpolation": tables.maxnor_interpolation,
    "generators": tables.generators,
    "complete": error_rates.complete,
    "censored": error_rates.censored,
    "rounded": error_rates.rounded,
    "other-rates": error_rates.others,
    "homogeneity-power": error_rates.homogeneity_power,
    "maxnor-rates": maxnor.error_rates,
    "maxnor-special-rates": maxnor.special_error_rates,
    "maxnor-power": maxnor.power,
    "exact-coverage": coverage.exact,
    "approximate-coverage": coverage.approximate,
    "selection": selection.experiment,
}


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
