"""The GeoPandas stack. Its best user reads with Arrow, and takes to NumPy or SciPy where they are faster."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv
from questions import CENTRE, CUBE, JOIN_DEGREES, JOIN_METRES, METRES, NEIGHBOURS, RECTANGLE

from peers import sql

Floats = NDArray[np.float64]
Columns = dict[str, NDArray[Any]]


def read(path: str, *names: str) -> list[NDArray[Any]]:
    table = csv.read_csv(path, convert_options=csv.ConvertOptions(include_columns=names))
    return [table[name].to_numpy() for name in names]


def in_rectangle(x: Floats, y: Floats) -> NDArray[np.bool_]:
    west, south, east, north = RECTANGLE
    return (x >= west) & (x <= east) & (y >= south) & (y <= north)


def geocentric(x: Floats, y: Floats) -> Floats:
    x, y = np.radians(x), np.radians(y)
    normal = 6378137 / np.sqrt(1 - 0.0066943799901413165 * np.sin(y) ** 2)
    return np.column_stack(
        [normal * np.cos(y) * np.cos(x), normal * np.cos(y) * np.sin(x), normal * 0.9933056200098587 * np.sin(y)]
    )


def within_metres() -> int:
    x, y = read("points.csv", "x", "y")
    near = (abs(x - CENTRE[0]) <= METRES / sql.LEAST_METRES_X) & (abs(y - CENTRE[1]) <= METRES / sql.LEAST_METRES_Y)
    centre = geocentric(np.array(CENTRE[:1]), np.array(CENTRE[1:]))
    return int((np.linalg.norm(geocentric(x[near], y[near]) - centre, axis=1) <= METRES).sum())


def zone_join(work: str) -> Columns:
    import geopandas
    import shapely

    x, y = read("points.csv", "x", "y")
    names = ("id", "wkt") if work == "hot-polygons" else ("id", "x1", "y1", "x2", "y2")
    zones = dict(zip(names, read("polygons.csv" if "wkt" in names else "rectangles.csv", *names), strict=True))
    shapes = (
        geopandas.GeoSeries.from_wkt(zones["wkt"])
        if "wkt" in names
        else geopandas.GeoSeries(shapely.box(*(zones[n] for n in names[1:])))
    )
    # Sorting by x and testing each zone's strip is several times faster than sjoin, which makes 10M Points.
    order = np.argsort(x)
    x, y = x[order], y[order]
    found = []
    for shape, (west, south, east, north) in zip(shapes, shapes.bounds.to_numpy(), strict=True):
        first, last = np.searchsorted(x, west), np.searchsorted(x, east, "right")
        inside = first + np.flatnonzero((y[first:last] >= south) & (y[first:last] <= north))
        found.append(inside[shapely.intersects_xy(shape, x[inside], y[inside])] if "wkt" in names else inside)
    counts = np.array([len(points) for points in found])
    if work != "range-join":
        return {"id": zones["id"], "count": counts}
    points = np.concatenate(found)
    return {"x": x[points], "y": y[points], **{name: np.repeat(column, counts) for name, column in zones.items()}}


def point_join(work: str) -> Columns | int:
    from scipy.spatial import cKDTree

    x, y = read("million.csv", "x", "y")
    cab_x, cab_y = read("cabs.csv", "cab_x", "cab_y")
    own, cabs = (geocentric(a, b) if "metres" in work else np.column_stack([a, b]) for a, b in ((x, y), (cab_x, cab_y)))
    reach = JOIN_METRES if "metres" in work else JOIN_DEGREES
    tree = cKDTree(cabs, balanced_tree=False)
    measured: Columns = {}
    if work == "nearest":
        distances, found = tree.query(own, NEIGHBOURS, workers=-1)
        point, cab, measured = np.repeat(np.arange(len(x)), NEIGHBOURS), found.ravel(), {"distance": distances.ravel()}
    elif work.endswith("count"):
        return int(tree.query_ball_point(own, reach, return_length=True, workers=-1).sum())
    else:
        pairs = cKDTree(own, balanced_tree=False).sparse_distance_matrix(tree, reach, output_type="ndarray")
        point, cab = pairs["i"], pairs["j"]
    return {"x": x[point], "y": y[point], "cab_x": cab_x[cab], "cab_y": cab_y[cab], **measured}


def hot_cells() -> Columns:
    x, y, time = read("trips.csv", "pickup_longitude", "pickup_latitude", "pickup_datetime")
    day = (time.astype("datetime64[D]") - np.datetime64("2014-01-01")).astype(int)
    shape = tuple(last - first + 1 for first, last in CUBE)
    cells = np.stack(
        [np.floor(x * 100 + 1e-7).astype(int) - CUBE[0][0], np.floor(y * 100 + 1e-7).astype(int) - CUBE[1][0], day]
    )
    inside = ((cells >= 0) & (cells < np.array(shape)[:, None])).all(axis=0)
    cube = np.bincount(np.ravel_multi_index(tuple(cells[:, inside]), shape), minlength=np.prod(shape)).reshape(shape)

    def neighbourhood(values: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(np.lib.stride_tricks.sliding_window_view(np.pad(values, 1), (3, 3, 3)).sum(axis=(3, 4, 5)))

    n, w = cube.size, neighbourhood(np.ones(shape))
    z = (neighbourhood(cube) - cube.mean() * w) / (cube.std() * np.sqrt((n * w - w * w) / (n - 1)))
    hottest = np.argsort(-z, axis=None)[:50]
    return {"cell": hottest, "z": z.ravel()[hottest]}


def answer(work: str) -> Columns | int:
    if work in sql.TRIP_FILES:
        return int(in_rectangle(*read(sql.TRIP_FILES[work], "pickup_longitude", "pickup_latitude")).sum())
    if work in ("range-count", "range-rows"):
        x, y = read("points.csv", "x", "y")
        inside = in_rectangle(x, y)
        return int(inside.sum()) if work == "range-count" else {"x": x[inside], "y": y[inside]}
    if work == "distance-metres":
        return within_metres()
    if work == "hot-cell":
        return hot_cells()
    return point_join(work) if work == "nearest" or work.startswith("join") else zone_join(work)


def main(work: str, output: str) -> None:
    result = answer(work)
    if isinstance(result, int):
        Path(output).write_text(f"{result}\n")
    else:
        csv.write_csv(pa.table(result), output)


if __name__ == "__main__":
    main(*sys.argv[1:])
