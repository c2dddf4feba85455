"""Products of MWRI's polarised channels, in K. The coefficients are in etc/composites/mwri.yaml."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from satpy_fynoaa.arrays import Array
from satpy_fynoaa.products.ground import Ground


def polarization_corrected(vertical: Array, horizontal: Array, *, k: float) -> Array:
    return (1 + k) * vertical - k * horizontal


def color(vertical: Array, horizontal: Array, *, k: float, green: str) -> Array:
    """Red is the corrected temperature, green the named polarisation and blue the other."""
    plain = {"vertical": (vertical, horizontal), "horizontal": (horizontal, vertical)}[green]
    return np.stack([polarization_corrected(vertical, horizontal, k=k), *plain])


def snow_depth(h18: Array, h36: Array, *, cm_per_kelvin: float, ground: Ground) -> Array:
    return np.where(ground.land, np.maximum(cm_per_kelvin * (h18 - h36), 0), np.nan)


def interference_index(t10: Array, t18: Array, *, ground: Ground) -> Array:
    return np.where(ground.land, t10 - t18, np.nan)


def sea_ice_concentration(
    h18: Array,
    v18: Array,
    v23: Array,
    v36: Array,
    *,
    north: Mapping[str, Any],
    south: Mapping[str, Any],
    ground: Ground,
) -> Array:
    """In %, by the NASA Team algorithm with each hemisphere's tie points and weather filters."""
    percent = np.full(h18.shape, np.nan)
    for table, hemisphere in ((north, ground.latitude >= 0), (south, ground.latitude < 0)):
        ice = _ice_fraction(_ratio(v18, h18), _ratio(v36, v18), table["tie_points"])
        weather = (_ratio(v36, v18) > table["max_gr_36_18"]) | (_ratio(v23, v18) > table["max_gr_23_18"])
        # Heavy rain passes the weather filters.
        too_warm = np.abs(ground.latitude) < table["lowest_latitude"]
        percent = np.where(hemisphere, np.where(weather | too_warm, 0, 100 * ice.clip(0, 1)), percent)
    return np.where(ground.sea & np.isfinite(h18 + v18 + v23 + v36), percent, np.nan)


def _ratio(first: Array, second: Array) -> Array:
    return (first - second) / (first + second)


def _ice_fraction(polarization: Array, gradient: Array, tie_points: Mapping[str, Sequence[float]]) -> Array:
    """Find the mixture of water, first-year and multi-year ice that has both observed ratios.

    Each ratio is one linear equation in the three shares, so the shares lie along the cross product.
    """
    h18, v18, v36 = (np.array(tie_points[name]) for name in ("18h", "18v", "36v"))
    shares = np.cross(
        (v18 - h18) - polarization[..., np.newaxis] * (v18 + h18),
        (v36 - v18) - gradient[..., np.newaxis] * (v36 + v18),
    )
    return 1 - shares[..., 0] / shares.sum(axis=-1)
