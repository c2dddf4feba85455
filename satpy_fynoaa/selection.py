"""Datasets and products by the names that users give, for outputs of physical values."""

import difflib
from collections.abc import Iterable
from contextlib import suppress

import xarray as xr
from satpy import DataQuery, Scene

from satpy_fynoaa.readers.summary import natural_order


def load_available(scene: Scene, names: Iterable[str], calibration: str | None) -> dict[str, xr.DataArray]:
    """Load those of the names that a Scene can give. The calibration applies to channels only."""
    channels = [each for each in scene.available_dataset_ids() if each.get("calibration")]
    loaded = {}
    for name in names:
        offered = {each["calibration"].name for each in channels if each["name"] == name}
        if calibration and offered and calibration not in offered:
            continue
        query = DataQuery(name=name, calibration=calibration) if calibration and offered else name
        with suppress(KeyError):
            scene.load([query])
            loaded[name] = scene[query]
    for name, dataset in loaded.items():
        if dataset.sizes.get("bands", 1) > 1:
            raise ValueError(f"{name!r} is a colour picture, not a physical value; use its channels instead")
        loaded[name] = dataset.isel(bands=0, drop=True, missing_dims="ignore")
    return loaded


def why_unavailable(scene: Scene, name: str, calibration: str | None) -> str:
    """Say what to ask for instead of a name that did not load."""
    calibrations = [
        each["calibration"].name
        for each in scene.available_dataset_ids()
        if each["name"] == name and each.get("calibration")
    ]
    if calibration and calibrations:
        return f"no {calibration} for {name!r}; try {', '.join(calibrations)}"
    offered = {*scene.available_dataset_names(), *scene.available_composite_names()} - {name}
    choices = difflib.get_close_matches(name, offered, 5) or sorted(offered, key=natural_order)
    return f"no dataset or product {name!r}; try {', '.join(choices)}"
