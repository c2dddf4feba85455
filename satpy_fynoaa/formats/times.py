"""Scan times: decoding them, and telling corrupt ones from data gaps."""

from bisect import bisect_right
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from satpy_fynoaa.arrays import Array

MS_PER_DAY = 86_400_000
NOT_A_TIME = np.datetime64("NaT", "ms")
FIRST_YEAR, LAST_YEAR = 1978, 2099

# Longer than an orbit: lines this far from all the others belong to no pass in the file.
_LONGEST_GAP_MS = 3 * 3_600_000
# Lines in step with each other, fewer than which can be a shared corruption.
_CONVINCING_RUN = 5


def from_day_of_year(year: ArrayLike, day: ArrayLike, millisecond: ArrayLike) -> Array:
    """Return datetime64[ms], NaT where the three do not make a time."""
    years, days, ms = (np.asarray(part, np.int64) for part in (year, day, millisecond))
    valid = (years >= FIRST_YEAR) & (years <= LAST_YEAR) & (days >= 1) & (days <= 365 + (years % 4 == 0))
    valid &= (ms >= 0) & (ms < MS_PER_DAY + 1000)  # a leap second
    new_year = np.where(valid, years - 1970, 0).astype("M8[Y]").astype("M8[ms]")
    return np.where(valid, new_year + ((days - 1) * MS_PER_DAY + ms).astype("m8[ms]"), NOT_A_TIME)


def to_day_of_year(times: Array) -> tuple[Array, Array, Array]:
    """Split times into year, day of year and millisecond of day."""
    years, days = times.astype("M8[Y]"), times.astype("M8[D]")
    ms = (times - days).astype("m8[ms]").astype(np.int64)
    return years.astype(np.int64) + 1970, (days - years).astype(np.int64) + 1, ms


def utc_time(given: Any) -> np.datetime64 | None:
    """Read a time that a user gives, as UTC unless it has an offset."""
    if given is None:
        return None
    try:
        time = pd.Timestamp(given).to_datetime64().astype("M8[ms]")
    except ValueError:
        time = np.datetime64("NaT")
    if np.isnat(time):
        raise ValueError(f"{given!r} is not a time; write it as 2023-02-28 or 2023-02-28T05:30")
    return time


def seconds_between(start: Array | np.datetime64, end: Array | np.datetime64) -> Array:
    """Return end - start in seconds, NaN where either is NaT."""
    return np.asarray(np.subtract(end, start) / np.timedelta64(1, "s"))


def add_seconds(times: Array | np.datetime64, seconds: ArrayLike) -> Array:
    return np.asarray(times + np.round(np.asarray(seconds, np.float64) * 1e6).astype("m8[us]"))


def typical_step_s(times: Array) -> float:
    """Return the median time from one line to the next, NaN if no two neighbours have times."""
    steps = seconds_between(times[:-1], times[1:])
    steps = steps[steps > 0]
    return float(np.median(steps)) if steps.size else np.nan


def without_corrupt(times: Array, line_numbers: Array | None = None) -> Array:
    """Set to NaT the times that the rest of the file contradicts. Gaps and replayed scans stay."""
    lines = np.flatnonzero(~np.isnat(times))
    ms = times[lines].astype("M8[ms]").astype(np.int64)
    keep = _largest_cluster(ms)
    lines, ms = lines[keep], ms[keep]
    if len(lines) > 2:
        numbers = lines if line_numbers is None else line_numbers[lines].astype(np.int64)
        lines = lines[_in_sequence(ms, lines, numbers)]
    cleaned = np.full(times.shape, NOT_A_TIME)
    cleaned[lines] = times[lines]
    return cleaned


def _largest_cluster(ms: Array) -> Array:
    if not ms.size:
        return np.zeros(0, bool)
    ordered = np.sort(ms)
    cluster = np.searchsorted(ordered[1:][np.diff(ordered) > _LONGEST_GAP_MS], ms, side="right")
    return cluster == np.bincount(cluster).argmax()


def _in_sequence(ms: Array, lines: Array, numbers: Array) -> Array:
    steps = np.diff(ms)
    period = np.median((steps / np.diff(lines))[steps > 0]) if (steps > 0).any() else 0.0
    tolerance = 0.25 * period
    in_step = (np.abs(steps - period * np.diff(lines)) <= tolerance) | (
        (np.diff(numbers) >= 0) & (np.abs(steps - period * np.diff(numbers)) <= tolerance)
    )
    if in_step.all():
        return np.ones(len(ms), bool)
    run = np.concatenate([[0], np.cumsum(~in_step)])
    run_length = np.bincount(run)[run]
    convincing = np.flatnonzero(run_length >= min(_CONVINCING_RUN, run_length.max()))
    backbone = convincing[_longest_rising(ms[convincing])]

    # Any other line must lie between its neighbours on the backbone, or just beyond its ends.
    index = np.arange(len(ms))
    after = np.searchsorted(backbone, index)
    first, last = backbone[0], backbone[-1]
    reach = period * (np.where(index < first, lines[first] - lines, lines - lines[last]) + 2.5)
    earliest = np.where(index < first, ms[first] - reach, ms[backbone[np.maximum(after - 1, 0)]])
    latest = np.where(index > last, ms[last] + reach, ms[backbone[np.minimum(after, len(backbone) - 1)]])
    keep = (ms >= earliest) & (ms <= latest)
    replayed = (run_length >= _CONVINCING_RUN) & (ms >= ms[first]) & (ms <= ms[last])
    keep |= replayed | ((run_length > 1) & np.isin(ms, ms[backbone]))
    keep[backbone] = True
    return keep


def _longest_rising(values: Array) -> Array:
    """Return the indices of a longest non-decreasing subsequence (patience sorting)."""
    tails: list[int] = []
    tail_indices: list[int] = []
    previous = []
    for index, value in enumerate(values.tolist()):
        length = bisect_right(tails, value)
        previous.append(tail_indices[length - 1] if length else -1)
        tails[length : length + 1] = [value]
        tail_indices[length : length + 1] = [index]
    chain = [tail_indices[-1]]
    while previous[chain[-1]] >= 0:
        chain.append(previous[chain[-1]])
    return np.array(chain[::-1])
