"""The tables that ship in etc/."""

from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

import yaml

ETC = Path(__file__).parent / "etc"


@cache
def _parsed(relative_path: str) -> Any:
    # Reader files name Python classes, as all of Satpy's do; only the package's own files come here.
    loader = getattr(yaml, "CLoader", yaml.Loader)
    return yaml.load((ETC / relative_path).read_text(encoding="utf-8"), Loader=loader)


def load_table(relative_path: str) -> Any:
    """Return a private copy of a YAML file under etc/."""
    return deepcopy(_parsed(relative_path))
