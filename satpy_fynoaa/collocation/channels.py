"""Which channels of two instruments measure the same thing, by their passbands."""

import json
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
from satpy.dataset.dataid import WavelengthRange

from satpy_fynoaa.arrays import Array

BAND_ATTRS = ("wavelength", "frequency_range", "frequency_double_sideband", "frequency_quadruple_sideband")

_LIGHT_UM_GHZ = 299_792.458
_GHZ_PER_UNIT = {"GHz": 1.0, "MHz": 1e-3}
# Of the narrower channel's passbands.
_LEAST_OVERLAP = 0.5


def is_channel(attrs: Mapping[str, Any]) -> bool:
    return any(attrs.get(name) is not None for name in BAND_ATTRS)


def matching_channels(
    primary: Mapping[str, Mapping[str, Any]], secondary: Mapping[str, Mapping[str, Any]]
) -> list[tuple[str, str]]:
    """Pair each channel with at most one other. Both sides map names to attributes as a file holds them."""
    bands = [{name: _passbands_ghz(attrs) for name, attrs in side.items()} for side in (primary, secondary)]
    ranked = []
    for one, other in product(primary, secondary):
        first, second = bands[0][one], bands[1][other]
        if not first.size or not second.size or primary[one].get("units") != secondary[other].get("units"):
            continue
        overlaps = np.minimum.outer(first[:, 1], second[:, 1]) - np.maximum.outer(first[:, 0], second[:, 0])
        shared, widths = overlaps.clip(min=0).sum(), [np.diff(each).sum() for each in (first, second)]
        if shared > 0 and shared >= _LEAST_OVERLAP * min(widths):
            alike = primary[one].get("polarization") == secondary[other].get("polarization")
            ranked.append(((round(shared / (sum(widths) - shared), 6), alike, one == other), one, other))
    chosen: dict[str, str] = {}
    for _, one, other in sorted(ranked, key=lambda each: each[0], reverse=True):
        if one not in chosen and other not in chosen.values():
            chosen[one] = other
    return [(name, chosen[name]) for name in primary if name in chosen]


def _passbands_ghz(attrs: Mapping[str, Any]) -> Array:
    """Return the lower and upper edge of each passband; none for what is no channel."""
    name = next((name for name in BAND_ATTRS if name in attrs), None)
    try:
        band: Any = attrs[name] if name else {}
        if name == "wavelength":
            shortest, _, longest, *_ = WavelengthRange.from_cf(band) if isinstance(band, str) else band
            return _LIGHT_UM_GHZ / np.array([[float(longest), float(shortest)]])
        band = json.loads(band) if isinstance(band, str) else band
        centres = np.array([float(band["central"])])
        for offset in (band[part] for part in ("side", "sideside") if part in band):
            centres = np.concatenate([centres - offset, centres + offset])
        edges = centres[:, np.newaxis] + np.array([-0.5, 0.5]) * band["bandwidth"]
        return edges * _GHZ_PER_UNIT[band.get("unit", "GHz")]
    except (KeyError, IndexError, TypeError, ValueError):  # other software's way of describing a band
        return np.zeros((0, 2))
