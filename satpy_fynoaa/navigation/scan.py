"""How each instrument sweeps the ground, and where its views land."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from satpy_fynoaa.arrays import Array
from satpy_fynoaa.navigation import geodesy

# Of the point below any of these satellites, to within 2 %.
GROUND_SPEED_KM_S = 6.6


@dataclass(frozen=True)
class ScanGeometry:
    """An instrument's scan.

    `first_angle_deg` is the first pixel's angle from nadir (cross-track) or its azimuth from straight
    ahead (conical), positive to the left of the track; the last pixel mirrors it.
    `footprint_km` is the half-power size (along the line of sight, across it), at nadir if cross-track.
    """

    kind: Literal["cross_track", "conical"]
    pixels: int
    first_angle_deg: float
    line_period_s: float
    sweep_s: float
    footprint_km: tuple[float, float]
    cone_angle_deg: float = 0.0

    def angles_deg(self, columns: Array | None = None) -> Array:
        return self.first_angle_deg * (1 - 2 * self.fractions(columns))

    def fractions(self, columns: Array | None = None) -> Array:
        """Return how far through the sweep each 0-based column lies, from 0 to 1."""
        return (np.arange(self.pixels) if columns is None else np.asarray(columns)) / (self.pixels - 1)


# NOAA KLM User's Guide, section 3, for the NOAA instruments; WMO OSCAR for FY-3's.
AVHRR = ScanGeometry("cross_track", 2048, -55.37, 1 / 6, 0.0512, (1.1, 1.1))
AVHRR_GAC = ScanGeometry("cross_track", 409, -55.18, 0.5, 0.051, (4.4, 1.1))
HIRS_3 = ScanGeometry("cross_track", 56, 49.5, 6.4, 5.5, (20.3, 20.3))
HIRS_4 = ScanGeometry("cross_track", 56, 49.5, 6.4, 5.5, (10.0, 10.0))
AMSU_A = ScanGeometry("cross_track", 30, 48.333, 8.0, 5.87, (48.0, 48.0))
AMSU_B = ScanGeometry("cross_track", 90, 48.95, 8 / 3, 1.691, (16.0, 16.0))
MHS = ScanGeometry("cross_track", 90, 49.444, 8 / 3, 1.648, (16.0, 16.0))
MWTS_2 = ScanGeometry("cross_track", 90, 49.5, 5.2, 0.0, (32.0, 32.0))
MWRI = ScanGeometry("conical", 254, 52.0, 1.8, 0.0, (15.0, 9.0), cone_angle_deg=45.0)


def ground_points(satellite_km: Array, heading: Array, scan: ScanGeometry, angles_deg: Array) -> Array:
    """Return where views at `angles_deg` land, scanning about the geodetic nadir.

    `satellite_km` and `heading` (any vector the satellite flies along) broadcast to (lines, views, 3).
    """
    down = -geodesy.normals(*geodesy.to_geodetic(satellite_km)[:2])
    left = geodesy.unit(np.cross(heading, down))
    ahead = np.cross(down, left)
    angles = np.deg2rad(angles_deg)[..., np.newaxis]
    if scan.kind == "conical":
        cone = np.deg2rad(scan.cone_angle_deg)
        views = np.cos(cone) * down + np.sin(cone) * (np.cos(angles) * ahead + np.sin(angles) * left)
    else:
        views = np.cos(angles) * down + np.sin(angles) * left
    return geodesy.surface_intersection(satellite_km, views)
