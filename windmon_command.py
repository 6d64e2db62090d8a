"""The installed `windmon` command. It is outside the packages, whose names a user's own modules may have too."""

import sys
from importlib.machinery import PathFinder
from pathlib import Path


def main() -> None:
    """Runs the command line, with any folder of PYTHONPATH that would hide the product moved behind it."""
    sys.path.sort(key=_hides_the_product)  # worker processes inherit the order
    from jobs.cli.main import main

    main()


def _hides_the_product(folder: str) -> bool:
    if Path(folder).resolve() == Path(__file__).resolve().parent:
        return False
    return any(PathFinder.find_spec(name, [folder]) for name in ("monitor", "jobs", "dashboards"))
