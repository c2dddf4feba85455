"""One small synthetic file of every format, for the tests that try them all."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from support import ATOVS, atovs_file, mwri, mwts, overpass

from satpy_fynoaa.navigation import scan
from satpy_fynoaa.simulation.avhrr import write_klm, write_pod
from satpy_fynoaa.simulation.fy3 import mwri_crm_content, mwri_l1_content


@dataclass(frozen=True)
class Format:
    """`write(folder, lines, start, over)` returns the path, the pass and the values of `channel`."""

    reader: str
    channel: str
    write: object
    record_bytes: int | None = None
    tolerance_k: float = 0.006
    tolerance_km: float = 0.02

    def file(self, folder, lines=8, start="2004-11-02T06:30:00", over=(120.0, 25.0)):
        return self.write(folder, lines, start, over)


def _atovs(reader, folder, lines, start, over):
    path, flown, observations = atovs_file(folder, reader, lines, start, over)
    return path, flown, observations[..., 0]


def _fy3(make, container, folder, lines, start, over):
    content, flown, temperatures = make(lines=lines, start=start, over=over)
    return content.write(folder, container), flown, temperatures[..., 0]


def _avhrr(writer, geometry, folder, lines, start, over):
    flown = overpass(geometry, lines, start, over)
    kelvin = np.broadcast_to(np.linspace(240, 300, geometry.pixels), flown.shape)
    return writer(folder, flown, {"4": kelvin, "5": kelvin - 1}), flown, kelvin


_FIRST_CHANNELS = {"amsub_l1c": "16", "atovs_l1d": "hirs_1"}
FORMATS = {
    **{
        reader: Format(
            reader, _FIRST_CHANNELS.get(reader, "1"), partial(_atovs, reader), 4 * layout.record_words
        )
        for reader, (layout, *_) in ATOVS.items()
    },
    **{
        f"{reader}-{container}": Format(reader, channel, partial(_fy3, make, container))
        for reader, channel, make in (
            ("mwts2_l1", "1", mwts),
            ("mwri_l1", "10v", partial(mwri, mwri_l1_content)),
            ("mwri_l2_crm", "10v", partial(mwri, mwri_crm_content)),
        )
        for container in ("HDF5", "HDF4")
    },
    **{
        f"klm-{dialect}": Format(
            "avhrr_l1b_klm",
            "4",
            partial(_avhrr, partial(write_klm, dialect=dialect), geometry),
            size,
            0.2,
            1.0,
        )
        for dialect, geometry, size in (
            ("nsmc", scan.AVHRR, 22016),
            ("aapp", scan.AVHRR, 22016),
            ("class", scan.AVHRR_GAC, 4608),
        )
    },
    "pod-hrpt": Format("avhrr_l1b_pod", "4", partial(_avhrr, write_pod, scan.AVHRR), 14800, 0.2, 2.5),
    "pod-gac": Format("avhrr_l1b_pod", "4", partial(_avhrr, write_pod, scan.AVHRR_GAC), 3220, 0.2, 2.5),
}
