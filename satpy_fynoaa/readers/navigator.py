"""Positions and angles of a granule: from the file where it has them, computed where it has not."""

from typing import Any

import numpy as np

from satpy_fynoaa.arrays import Array, Pair
from satpy_fynoaa.navigation.angles import sensor_angles, solar_angles
from satpy_fynoaa.navigation.track import satellite_from_swath
from satpy_fynoaa.readers.granule import Body, Granule


class Navigator:
    def __init__(
        self, granule: Granule, *, angles: str = "file", geolocation: str = "file", tle: Any = None
    ) -> None:
        self.granule = granule

    def positions(self, lines: slice) -> Pair:
        return self.granule.stored_positions(lines)

    def angles(self, body: Body, lines: slice, positions: Pair) -> Pair:
        """Return zenith and azimuth, NaN wherever the position is."""
        stored = self.granule.stored_angles(body, lines)
        unlocated = np.isnan(positions[0])
        computed = None
        angles = []
        for index, values in enumerate(stored):
            if values is None or (np.isnan(values) & ~unlocated).any():
                computed = computed or self.computed_angles(body, lines, positions)
                values = (
                    computed[index] if values is None else np.where(np.isnan(values), computed[index], values)
                )
            values[unlocated] = np.nan
            angles.append(values)
        return angles[0], angles[1]

    def computed_angles(self, body: Body, lines: slice, positions: Pair) -> Pair:
        if body == "solar":
            return solar_angles(*positions, self.granule.times[lines])
        return sensor_angles(*positions, self._satellite(positions))

    def _satellite(self, positions: Pair) -> Array:
        return satellite_from_swath(*positions, self.granule.scan)

    def attrs(self, name: str) -> dict[str, Any]:
        return {}
