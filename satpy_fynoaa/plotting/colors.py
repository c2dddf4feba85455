"""The colours of a dataset, from its Satpy enhancement."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import dask.array as da
import matplotlib
import numpy as np
import satpy
import xarray as xr
from matplotlib.colors import Colormap, ListedColormap, to_hex
from satpy.enhancements.enhancer import Enhancer, get_enhanced_image

from satpy_fynoaa.arrays import Array

_SHADES = 256
_MOST_CLASSES = 20
_NATURAL_COLORS = {"sea": "#3b6fb0", "land": "#b08d57"}


@dataclass(frozen=True)
class ColorScale:
    """Values from `low` to `high` run through `colormap`. With `classes`, value n stands for the n-th."""

    values: Array
    colormap: Colormap
    low: float
    high: float
    classes: tuple[str, ...] = ()


def is_picture(data: xr.DataArray) -> bool:
    """Tell whether a dataset has bands of colour rather than one physical value."""
    return data.sizes.get("bands", 1) > 1


def has_value(data: xr.DataArray) -> Array:
    """Return which cells of a computed dataset hold something to draw."""
    valid: Any = np.isfinite(data) if data.dtype.kind == "f" else data != data.attrs.get("_FillValue")
    return (valid.all("bands") if "bands" in data.dims else valid).values


def enhanced_rgba(data: xr.DataArray) -> Array:
    """Return the enhanced picture as bytes of (rows, columns, 4), clear where data are missing."""
    with np.errstate(invalid="ignore"):
        bands = _enhanced(data).finalize()[0].transpose("y", "x", "bands").values
    return bands[..., [0, 0, 0, 1]] if bands.shape[-1] == 2 else bands


def color_scale(data: xr.DataArray) -> ColorScale:
    """Return the scale of a computed dataset of one band: its classes, its enhancement, or its own range."""
    valid = has_value(data)
    stored = data.values.reshape(valid.shape)
    if (classes := _classes(stored[valid], data.attrs)) is not None:
        codes, names = classes
        palette = matplotlib.colormaps["Set2" if len(names) <= 7 else "tab20"]
        colors = [_NATURAL_COLORS.get(name) or to_hex(palette(rank)) for rank, name in enumerate(names)]
        ranks = np.where(valid, np.searchsorted(codes, stored), np.nan)
        return ColorScale(ranks, ListedColormap(colors), -0.5, len(names) - 0.5, names)
    values = np.where(valid, stored, np.nan)
    if (limits := _fixed_limits(data.attrs)) is not None:
        shades = enhanced_rgba(_strip(np.linspace(*limits, _SHADES), data.attrs))[0, :, :3]
        return ColorScale(values, ListedColormap(shades / 255), *limits)
    low, high = np.percentile(values[valid], (0.5, 99.5)) if valid.any() else (0, 1)
    if low == high:
        low, high = min(low - 0.5, values[valid].min()), max(high + 0.5, values[valid].max())
    return ColorScale(values, matplotlib.colormaps["viridis"], float(low), float(high))


def _enhanced(data: xr.DataArray) -> Any:
    sensor = data.attrs.get("sensor") or ()
    sensors = (sensor,) if isinstance(sensor, str) else tuple(sorted(sensor))
    return get_enhanced_image(data.copy().chunk(), _enhancer(sensors, str(satpy.config.get("config_path"))))


@lru_cache(maxsize=16)
def _enhancer(sensors: tuple[str, ...], config_path: str) -> Any:
    """Keep one for each sensor and configuration, since Satpy parses its YAML files for every new one."""
    return Enhancer()


def _strip(values: Array, attrs: Mapping[str, Any]) -> xr.DataArray:
    described = {name: value for name, value in attrs.items() if name not in ("area", "_FillValue", "mode")}
    return xr.DataArray(
        da.from_array(values[np.newaxis].astype(np.float32)), dims=("y", "x"), attrs=described
    )


def _fixed_limits(attrs: Mapping[str, Any]) -> tuple[float, float] | None:
    """Return the values at the ends of the enhancement's scale, unless they depend on the data."""
    first, second = (_limits(_strip(np.linspace(0, top, 8), attrs)) for top in (1.0, 100.0))
    return first if first == second else None


def _limits(data: xr.DataArray) -> tuple[float, float] | None:
    scale, offset, ends = 1.0, 0.0, np.array([0.0, 1.0])
    for step in _enhanced(data).data.attrs.get("enhancement_history", ()):
        if "colormap" in step:
            ends = np.asarray(step["colormap"].values)[[0, -1]]
        if "colormap" in step or "scale" not in step:
            break
        factor, shift = (float(np.asarray(step[name]).ravel()[0]) for name in ("scale", "offset"))
        scale, offset = scale * factor, offset * factor + shift
    if not (np.isfinite(scale) and scale):
        return None
    low, high = sorted(float(f"{(end - offset) / scale:.6g}") for end in ends)
    return low, high


def _classes(stored: Array, attrs: Mapping[str, Any]) -> tuple[Array, tuple[str, ...]] | None:
    """Return the codes that occur and their names, if these are classes or flags and few enough to list."""
    if "flag_meanings" not in attrs:
        return None
    codes = np.unique(stored)
    if not 0 < codes.size <= _MOST_CLASSES:
        return None
    meanings = attrs["flag_meanings"]
    meanings = [
        each.replace("_", " ") for each in (meanings.split() if isinstance(meanings, str) else meanings)
    ]
    masks = attrs.get("flag_masks", [-1] * len(meanings))
    rows = list(zip(masks, attrs.get("flag_values", masks), meanings, strict=False))
    names = (
        ", ".join(meaning for mask, value, meaning in rows if int(code) & int(mask) == int(value))
        or ("no flag set" if code == 0 and "flag_masks" in attrs else f"code {code}")
        for code in codes
    )
    return codes, tuple(names)
