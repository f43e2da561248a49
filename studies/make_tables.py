"""Makes the shipped null tables again: python -m studies.make_tables [FILE ...]

A study names its files in a dictionary `TABLE_FILES`, each with the function that fills it.
"""

import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from .table_files import TableFile


def main(stems: list[str]) -> None:
    studies = [import_module(f"studies.{m.name}") for m in iter_modules([Path(__file__).parent])]
    fillers = {k: v for study in studies for k, v in getattr(study, "TABLE_FILES", {}).items()}
    if not set(stems) <= fillers.keys():
        sys.exit(f"the files are: {' '.join(fillers)}")
    for stem in stems or fillers:
        print(stem, file=sys.stderr)
        file = TableFile()
        fillers[stem](file)
        file.save(stem)


if __name__ == "__main__":
    main(sys.argv[1:])
