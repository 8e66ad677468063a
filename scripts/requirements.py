"""Prints what pyproject.toml asks for, one to a line. Usage: requirements.py PURPOSE

Each purpose has a lock of its name in scripts/locks. This runs before anything is installed.
"""

import sys
import tomllib
from pathlib import Path


def declared() -> dict[str, list[str]]:
    file = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
    groups, run = file["dependency-groups"], file["project"]["dependencies"]
    build = file["build-system"]["requires"] + groups["editable"]
    return {
        "build": build,
        "run": run,
        "test": build + run + file["project"]["optional-dependencies"]["test"],
        "lock": groups["lock"],
        "test-boot": groups["test-boot"],
    }


if __name__ == "__main__":
    print(*declared()[sys.argv[1]], sep="\n")
