"""The resampler's inner loops.

Positions are unit vectors and lengths are radians, so no projection, pole or meridian is special.
The grid is cut into tiles and the swath into patches; only those whose bounding spheres meet are compared.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba import njit

from satpy_fynoaa.arrays import Array

Vector: TypeAlias = tuple[float, float, float]

PATCH = 16
# Towards a neighbour an observation reaches past halfway, so that no sliver is left between the two.
REACH = 0.6
# Observations more lines apart than this that reach one cell belong to different passes.
_SAME_PASS_LINES = 4
_DIRECTION_SEARCH_VIEWS = 8
# A view this many usual steps from the next has a garbled position.
LONGEST_SCAN_STEPS = 2.0
# A footprint counts out to where its gain is 1 %.
_WEIGHT_CUTOFF = math.log2(100)
# The squared half-power radius of the Gaussian that has the variance of a cell of side 1.
_CELL_SPREAD = math.log(4) / 12


class Swath(NamedTuple):
    """Positions, and for each column its lengths on the scan line and off it (square to it).

    `joined` tells for each line whether the next follows it without a gap.
    """

    up: Array
    on_step: Array
    off_step: Array
    shear: Array
    on_axis: Array
    off_axis: Array
    furthest_reach: Array
    joined: Array
    longest_line_step: float


def _compiled(function: Any) -> Any:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "arcp"}}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # no folder for the cache is writable
        return njit(**options)(function)


@_compiled
def _at(points: Array, row: int, column: int) -> Vector:
    x, y, z = points[row, column, 0], points[row, column, 1], points[row, column, 2]
    return np.float64(x), np.float64(y), np.float64(z)


@_compiled
def _minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@_compiled
def _times(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@_compiled
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@_compiled
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@_compiled
def interpolate_nodes(nodes: Array, stride: int, cells: Array) -> None:
    """Fill `cells` bilinearly from nodes that lie on every `stride`-th of them."""
    along_row = np.empty(nodes.shape[1:])
    for row in range(cells.shape[0]):
        above, down = row // stride, row % stride / stride
        for node in range(nodes.shape[1]):
            for axis in range(3):
                along_row[node, axis] = (
                    nodes[above, node, axis] * (1 - down) + nodes[above + 1, node, axis] * down
                )
        for node in range(nodes.shape[1] - 1):
            for step in range(min(stride, cells.shape[1] - node * stride)):
                right = step / stride
                for axis in range(3):
                    value = along_row[node, axis] * (1 - right) + along_row[node + 1, axis] * right
                    cells[row, node * stride + step, axis] = value


@_compiled
def _sphere(points: Array, top: int, left: int, size: int) -> tuple[Vector, float]:
    """Return the centre and radius of a sphere around a square of points; NaN if all are missing."""
    rows, columns = (
        range(top, min(top + size, points.shape[0])),
        range(left, min(left + size, points.shape[1])),
    )
    x = y = z = count = squared_radius = 0.0
    for row in rows:
        for column in columns:
            point = _at(points, row, column)
            if not math.isnan(point[0]):
                x, y, z, count = x + point[0], y + point[1], z + point[2], count + 1
    centre = (x / count, y / count, z / count)
    for row in rows:
        for column in columns:
            offset = _minus(_at(points, row, column), centre)
            if _dot(offset, offset) > squared_radius:
                squared_radius = _dot(offset, offset)
    return centre, math.sqrt(squared_radius)


@_compiled
def patch_spheres(swath: Swath) -> Array:
    """Return rows of (x, y, z, radius, first line, first view), in the order of the lines."""
    lines, views = swath.up.shape[:2]
    patches = np.empty((-(-lines // PATCH) * -(-views // PATCH), 6))
    index = 0
    for top in range(0, lines, PATCH):
        for left in range(0, views, PATCH):
            centre, radius = _sphere(swath.up, top, left, PATCH)
            reach = 0.0
            for view in range(left, min(left + PATCH, views)):
                reach = max(reach, swath.furthest_reach[view])
            for place, value in enumerate((*centre, radius + reach, float(top), float(left))):
                patches[index, place] = value
            index += 1
    return patches


@_compiled
def _meeting(patches: Array, among: Array, centre: Vector, radius: float) -> Array:
    """Return those of the patch numbers whose spheres meet this one."""
    found = np.empty_like(among)
    count = 0
    for index in among:
        offset = _minus((patches[index, 0], patches[index, 1], patches[index, 2]), centre)
        if _dot(offset, offset) <= (radius + patches[index, 3]) ** 2:
            found[count] = index
            count += 1
    return found[:count]


@_compiled
def _linear_map(
    cells: Array, top: int, left: int, bottom: int, right: int
) -> tuple[Vector, Vector, float, float, float, float]:
    """Fit row and column as linear in position: return both gradients, offsets and largest errors.

    The errors widen the search, so a tile that holds a pole or a limb is slower but no less exact.
    """
    down = across = (0.0, 0.0, 0.0)
    count = 0.0
    for row in range(top, bottom - 1, 3):
        for column in range(left, right - 1, 3):
            here = _at(cells, row, column)
            above, before = (
                _minus(here, _at(cells, row + 1, column)),
                _minus(here, _at(cells, row, column + 1)),
            )
            if not math.isnan(above[0] + before[0]):
                down, across, count = _minus(down, above), _minus(across, before), count + 1
    normal = _cross(down, across)
    scale = count / _dot(normal, normal) if _dot(normal, normal) > 0 else 0.0
    to_row, to_column = _times(_cross(across, normal), scale), _times(_cross(normal, down), scale)
    row_low = column_low = np.inf
    row_high = column_high = -np.inf
    for row in range(top, bottom):
        for column in range(left, right):
            here = _at(cells, row, column)
            if not math.isnan(here[0]):
                row_error, column_error = row - _dot(to_row, here), column - _dot(to_column, here)
                row_low, row_high = min(row_low, row_error), max(row_high, row_error)
                column_low, column_high = min(column_low, column_error), max(column_high, column_error)
    return (
        to_row,
        to_column,
        (row_high + row_low) / 2,
        (column_high + column_low) / 2,
        (row_high - row_low) / 2,
        (column_high - column_low) / 2,
    )


@_compiled
def _to_neighbour(up: Array, line: int, view: int, side: int, longest_step: float) -> tuple[Vector, int]:
    """Return the way to the nearest soundly located view on one side, and how many views off it is, or 0."""
    here = _at(up, line, view)
    for count in range(1, min(_DIRECTION_SEARCH_VIEWS, view if side < 0 else up.shape[1] - 1 - view) + 1):
        step = _minus(_at(up, line, view + side * count), here)
        if _dot(step, step) <= (count * longest_step) ** 2:
            return step, count
    return (0.0, 0.0, 0.0), 0


@_compiled
def _scan_frame(up: Array, line: int, view: int, step: float) -> tuple[Vector, Vector, float, float]:
    """Return unit vectors on the scan line and off it (NaN for a stray view), and the reach back and on."""
    before, views_before = _to_neighbour(up, line, view, -1, LONGEST_SCAN_STEPS * step)
    after, views_after = _to_neighbour(up, line, view, 1, LONGEST_SCAN_STEPS * step)
    here = _at(up, line, view)
    off = _cross(here, _minus(after, before))
    off = _times(off, 1 / math.sqrt(_dot(off, off)))
    on = _cross(off, here)
    back = REACH * _dot(before, on) if views_before == 1 else -step / 2
    return on, off, back, REACH * _dot(after, on) if views_after == 1 else step / 2


@_compiled
def _span(middle: float, half_width: float, first: int, stop: int) -> tuple[int, int]:
    return int(min(max(math.ceil(middle - half_width), first), stop)), int(
        max(min(math.floor(middle + half_width) + 1, stop), first)
    )


@_compiled
def _claim_tile(
    swath: Swath,
    patches: Array,
    nearby: Array,
    cells: Array,
    top: int,
    left: int,
    size: int,
    owners: Array,
    scores: Array,
) -> None:
    up, on_step, off_step, shear, on_axis, off_axis, furthest_reach, joined, longest_line_step = swath
    lines, views = up.shape[:2]
    bottom, right = min(top + size, cells.shape[0]), min(left + size, cells.shape[1])
    to_row, to_column, row_offset, column_offset, row_error, column_error = _linear_map(
        cells, top, left, bottom, right
    )
    row_scale, column_scale = math.sqrt(_dot(to_row, to_row)), math.sqrt(_dot(to_column, to_column))
    for patch in nearby:
        first_line, first_view = int(patches[patch, 4]), int(patches[patch, 5])
        for line in range(first_line, min(first_line + PATCH, lines)):
            for view in range(first_view, min(first_view + PATCH, views)):
                here, reach = _at(up, line, view), furthest_reach[view]
                row_at, column_at = _dot(to_row, here) + row_offset, _dot(to_column, here) + column_offset
                rows, columns = row_error + reach * row_scale, column_error + reach * column_scale
                if not (
                    top - rows <= row_at <= bottom + rows and left - columns <= column_at <= right + columns
                ):
                    continue

                on, off, back, onward = _scan_frame(up, line, view, on_step[view])
                if math.isnan(on[0]):
                    continue
                low, high = -off_step[view] / 2, off_step[view] / 2
                for other in (line - 1, line + 1):
                    if other >= 0 and joined[min(line, other)]:
                        step = _minus(_at(up, other, view), here)
                        if _dot(step, step) <= longest_line_step**2:
                            low, high = min(low, REACH * _dot(step, off)), max(high, REACH * _dot(step, off))
                # The ends of a conical scan's lines form a staircase, whose corners are inside the swath.
                slant = shear[view] if view == 0 or view == views - 1 else 0.0

                half_off = max(-low, high)
                half_on = max(-back, onward) + abs(slant) * half_off
                sag = reach * reach / 2
                rows = half_on * abs(_dot(to_row, on)) + half_off * abs(_dot(to_row, off)) + sag * row_scale
                columns = (
                    half_on * abs(_dot(to_column, on))
                    + half_off * abs(_dot(to_column, off))
                    + sag * column_scale
                )
                first_row, stop_row = _span(row_at, rows + row_error, top, bottom)
                first_column, stop_column = _span(column_at, columns + column_error, left, right)
                for row in range(first_row, stop_row):
                    for column in range(first_column, stop_column):
                        offset = _minus(_at(cells, row, column), here)
                        along, aside = _dot(offset, on), _dot(offset, off)
                        slip = slant * aside
                        if not (
                            low <= aside <= high
                            and back + min(slip, 0.0) <= along <= onward + max(slip, 0.0)
                            and _dot(offset, offset) <= reach * reach
                        ):
                            continue
                        score = (along / on_axis[view]) ** 2 + (aside / off_axis[view]) ** 2
                        owner = owners[row, column]
                        if (
                            owner < 0
                            or owner < (line - _SAME_PASS_LINES) * views
                            or (score < scores[row, column] and owner < (line + 1 + _SAME_PASS_LINES) * views)
                        ):
                            owners[row, column], scores[row, column] = line * views + view, score


@_compiled
def find_owners(swath: Swath, patches: Array, cells: Array, tile_size: int, owners: Array) -> None:
    """Give each cell within the swath the flat index of the observation nearest in units of its ellipse.

    An observation reaches halfway to each neighbour, or to where a missing one would be.
    """
    scores = np.empty(owners.shape, np.float32)
    centre, radius = _sphere(cells, 0, 0, max(cells.shape[0], cells.shape[1]))
    candidates = _meeting(patches, np.arange(len(patches)), centre, radius)
    if candidates.size == 0:
        return
    for top in range(0, cells.shape[0], tile_size):
        for left in range(0, cells.shape[1], tile_size):
            centre, radius = _sphere(cells, top, left, tile_size)
            nearby = _meeting(patches, candidates, centre, radius)
            if nearby.size:
                _claim_tile(swath, patches, nearby, cells, top, left, tile_size, owners, scores)


@_compiled
def _squared_cell_size(cells: Array, row: int, column: int) -> float:
    """Return the squared distance to the nearest adjacent cell, 0 if there is none."""
    nearest = np.inf
    for other_row, other_column in (
        (row - 1, column),
        (row + 1, column),
        (row, column - 1),
        (row, column + 1),
    ):
        if 0 <= other_row < cells.shape[0] and 0 <= other_column < cells.shape[1]:
            step = _minus(_at(cells, other_row, other_column), _at(cells, row, column))
            if _dot(step, step) < nearest:
                nearest = _dot(step, step)
    return nearest if nearest < np.inf else 0.0


@_compiled
def find_weights(
    swath: Swath, cells: Array, owners: Array, starts: Array, indices: Array, weights: Array, first_cell: int
) -> int:
    """Fill a compressed sparse row matrix of the gain at each cell of the observations around its owner.

    Return the number of cells done, which falls short when `indices` and `weights` are full.
    """
    up, on_step, off_step, shear, on_axis, off_axis = swath[:6]
    lines, views = up.shape[:2]
    count = starts[first_cell]
    for cell in range(first_cell, owners.size):
        row, column = divmod(cell, owners.shape[1])
        owner = owners[row, column]
        if owner >= 0:
            own_line, own_view = divmod(owner, views)
            centre = _at(cells, row, column)
            on, off, _, _ = _scan_frame(up, own_line, own_view, on_step[own_view])
            spread = _CELL_SPREAD * _squared_cell_size(cells, row, column)
            on_radius = math.sqrt(
                _WEIGHT_CUTOFF * (max(on_axis[own_view], on_step[own_view] / 2) ** 2 + spread)
            )
            off_radius = math.sqrt(
                _WEIGHT_CUTOFF * (max(off_axis[own_view], off_step[own_view] / 2) ** 2 + spread)
            )
            first_line, stop_line = _span(own_line, off_radius / off_step[own_view] + 1, 0, lines)
            for line in range(first_line, stop_line):
                middle = own_view + _dot(_minus(centre, _at(up, line, own_view)), on) / on_step[own_view]
                if line == own_line or math.isnan(middle):
                    middle = own_view
                first_view, stop_view = _span(middle, 1.3 * on_radius / on_step[own_view] + 1, 0, views)
                if count + stop_view - first_view > indices.size:
                    return cell
                for view in range(first_view, stop_view):
                    offset = _minus(centre, _at(up, line, view))
                    score = _dot(offset, on) ** 2 / (max(on_axis[view], on_step[view] / 2) ** 2 + spread)
                    score += _dot(offset, off) ** 2 / (max(off_axis[view], off_step[view] / 2) ** 2 + spread)
                    if (score <= _WEIGHT_CUTOFF and _dot(offset, offset) < 1) or line * views + view == owner:
                        indices[count], weights[count] = (
                            line * views + view,
                            2.0 ** -min(score, _WEIGHT_CUTOFF),
                        )
                        count += 1
        starts[cell + 1] = count
    return owners.size


@_compiled
def average(values: Array, starts: Array, indices: Array, gains: Array, nearest: Array) -> None:
    """Replace each valid value of `nearest` by the weighted mean of the valid values around it."""
    for cell in range(nearest.size):
        if starts[cell] < starts[cell + 1] and math.isfinite(nearest[cell]):
            total = gain = 0.0
            for entry in range(starts[cell], starts[cell + 1]):
                value = np.float64(values[indices[entry]])
                if math.isfinite(value):
                    total, gain = total + gains[entry] * value, gain + gains[entry]
            nearest[cell] = total / gain
