"""Prints what the package needs to be built and run, with any extras, one requirement a line."""

import argparse
import re
import tomllib
from pathlib import Path

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("extras", nargs="*")
parser.add_argument("--oldest", action="store_true", help="pin each to its declared floor")
arguments = parser.parse_args()

settings = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
requirements = settings["build-system"]["requires"] + settings["project"]["dependencies"]
for extra in arguments.extras:
    requirements += settings["project"]["optional-dependencies"][extra]
for requirement in requirements:
    print(re.sub(r">=([\d.]+)[^;]*", r"==\1", requirement) if arguments.oldest else requirement)
