"""Statistics of the differences between collocated channels."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from satpy_fynoaa.arrays import Array
from satpy_fynoaa.collocation.channels import matching_channels
from satpy_fynoaa.collocation.result import PAIR, variable_name

Channels: TypeAlias = Mapping[str, str] | Iterable[tuple[str, str]]
STATISTICS = ("count", "bias", "std", "rmse", "slope", "intercept", "correlation")

_ROLES = ("primary", "secondary")
_SAMPLE_PAIRS = 100_000
_DRAWN = ("primary_longitude", "primary_latitude", "primary_pixel", "primary_time")


def compare_channels(pairs: xr.Dataset, channels: Channels | None = None) -> pd.DataFrame:
    """Compare collocated channels: primary minus secondary, over the pairs where both have a value.

    Args:
        pairs: What `collocate` returned, or the file that `fynoaa collocate` wrote.
        channels: The primary's and the secondary's names, such as `{"15": "1"}`. By default, the channels
            whose passbands overlap.

    Returns:
        A row for each pair of channels: `primary`, `secondary`, `units`, `count`, `bias`, `std`, `rmse`, and
        the `slope`, `intercept` and `correlation` of the least-squares line of primary on secondary.
    """
    comparison = Comparison()
    comparison.add(pairs, channel_pairs(pairs, channels))
    return comparison.table()


def channel_pairs(pairs: xr.Dataset, channels: Channels | None = None) -> list[tuple[str, str]]:
    """Return the named pairs of channels, checked, or else those that match."""
    held = [
        {
            str(name).removeprefix(f"{role}_"): each.attrs
            for name, each in pairs.data_vars.items()
            if str(name).startswith(f"{role}_") and each.dims == (PAIR,) and each.dtype.kind == "f"
        }
        for role in _ROLES
    ]
    if channels is None:
        return matching_channels(*held)
    named = [
        (str(one), str(other))
        for one, other in (channels.items() if isinstance(channels, Mapping) else channels)
    ]
    for names in named:
        for role, name, known in zip(_ROLES, names, held, strict=True):
            if variable_name(role, name).removeprefix(f"{role}_") not in known:
                raise ValueError(f"the {role} has no dataset {name!r} to compare; it has {', '.join(known)}")
    return named


def comparable(pairs: xr.Dataset, channels: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """Return those of the channels that the pairs hold."""
    return [each for each in channels if all(name in pairs for name in _variables(each))]


def channel_values(pairs: xr.Dataset, channels: tuple[str, str]) -> tuple[Array, Array, Array]:
    """Return the primary's and the secondary's values where both have one, and where that is."""
    first, second = (pairs[name].values for name in _variables(channels))
    both = np.isfinite(first) & np.isfinite(second)
    return first[both].astype(np.float64), second[both].astype(np.float64), both


def _variables(channels: tuple[str, str]) -> list[str]:
    return [variable_name(role, name) for role, name in zip(_ROLES, channels, strict=True)]


class Comparison:
    """Exact statistics of any number of pairs, in bounded memory."""

    def __init__(self) -> None:
        self._moments: dict[tuple[str, str], _Moments] = {}
        self._units: dict[tuple[str, str], str] = {}

    def add(self, pairs: xr.Dataset, channels: Iterable[tuple[str, str]]) -> None:
        for each in dict.fromkeys(channels):
            units = (str(pairs[name].attrs.get("units", "")) for name in _variables(each))
            self._units[each] = " and ".join(dict.fromkeys(filter(None, units)))
            self._moments.setdefault(each, _Moments()).add(*channel_values(pairs, each)[:2])

    def table(self) -> pd.DataFrame:
        rows = [(*names, self._units[names], *each.statistics()) for names, each in self._moments.items()]
        return pd.DataFrame(rows, columns=[*_ROLES, "units", *STATISTICS])


class Sample:
    """A random sample of any number of pairs, to draw."""

    def __init__(self) -> None:
        self.pairs = xr.Dataset()
        self._random = np.random.default_rng(0)

    def add(self, pairs: xr.Dataset, channels: Iterable[tuple[str, str]]) -> None:
        names = {*_DRAWN, *(name for each in channels for name in _variables(each))}
        new = pairs.reset_coords()[sorted(names)]
        new["lot"] = PAIR, self._random.random(pairs.sizes[PAIR])
        joined = xr.concat([self.pairs, new], PAIR, combine_attrs="drop_conflicts") if self.pairs else new
        self.pairs = joined.isel({PAIR: np.sort(np.argsort(joined["lot"].values)[:_SAMPLE_PAIRS])})


class _Moments:
    """Means and sums of products of (primary, secondary, difference), merged as Chan and others do."""

    def __init__(self) -> None:
        self.count, self.means, self.products = 0, np.zeros(3), np.zeros((3, 3))

    def add(self, primary: Array, secondary: Array) -> None:
        if not primary.size:
            return
        values = np.stack([primary, secondary, primary - secondary])
        means = values.mean(axis=1)
        values -= means[:, np.newaxis]
        shift, share = means - self.means, primary.size / (self.count + primary.size)
        self.products += values @ values.T + np.outer(shift, shift) * self.count * share
        self.means += shift * share
        self.count += primary.size

    def statistics(self) -> tuple[float, ...]:
        if not self.count:
            return 0, *[np.nan] * (len(STATISTICS) - 1)
        (primary, secondary, bias), products = self.means, self.products
        with np.errstate(invalid="ignore", divide="ignore"):
            slope = products[0, 1] / products[1, 1]
            return (
                self.count,
                bias,
                np.sqrt(products[2, 2] / (self.count - 1)),
                np.sqrt(bias**2 + products[2, 2] / self.count),
                slope,
                primary - slope * secondary,
                products[0, 1] / np.sqrt(products[0, 0] * products[1, 1]),
            )
