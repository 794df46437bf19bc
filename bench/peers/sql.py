"""SQL that DuckDB and SedonaDB both understand."""

import math

from questions import CENTRE, CUBE, JOIN_DEGREES, JOIN_METRES, METRES, RECTANGLE

TRIP_FILES = {"range-wide": "trips.csv", "range-quoted": "quoted.csv", "range-gzip": "trips.csv.gz"}
# A degree of latitude is never shorter than this, nor a degree of longitude in the data.
LEAST_METRES_Y = 110_574
LEAST_METRES_X = 111_320 * math.cos(math.radians(41.2))


def in_rectangle(x: str, y: str) -> str:
    west, south, east, north = RECTANGLE
    return f"{x} BETWEEN {west} AND {east} AND {y} BETWEEN {south} AND {north}"


def near_centre() -> str:
    """A cheap box to put before the exact test."""
    return f"abs(x - ({CENTRE[0]})) <= {METRES / LEAST_METRES_X} AND abs(y - {CENTRE[1]}) <= {METRES / LEAST_METRES_Y}"


def geocentric(x: str, y: str, prefix: str) -> str:
    """WGS 84 positions. At tens of metres their straight distance is the geodesic to a nanometre."""
    normal = f"(6378137 / sqrt(1 - 0.0066943799901413165e0 * sin(radians({y})) * sin(radians({y}))))"
    return (
        f"{normal} * cos(radians({y})) * cos(radians({x})) AS {prefix}1, "
        f"{normal} * cos(radians({y})) * sin(radians({x})) AS {prefix}2, "
        f"{normal} * 0.9933056200098587e0 * sin(radians({y})) AS {prefix}3"
    )


def grid_join(in_metres: bool) -> str:
    """A distance join as a hash join on grid cells, which is faster than either engine's ST_DWithin join."""
    width, height = (
        (JOIN_METRES / LEAST_METRES_X, JOIN_METRES / LEAST_METRES_Y) if in_metres else (JOIN_DEGREES * 1.001,) * 2
    )

    def cell(x: str, y: str) -> str:
        return f"CAST(floor({x} / {width}) AS BIGINT) * 1000000 + CAST(floor({y} / {height}) AS BIGINT)"

    shifts = ", ".join(f"({1000000 * i + j})" for i in (-1, 0, 1) for j in (-1, 0, 1))
    own, other = (f", {geocentric('x', 'y', 'a')}", f", {geocentric('cab_x', 'cab_y', 'b')}") if in_metres else ("", "")
    pairs = [("a1", "b1"), ("a2", "b2"), ("a3", "b3")] if in_metres else [("x", "cab_x"), ("y", "cab_y")]
    square = " + ".join(f"({a} - {b}) * ({a} - {b})" for a, b in pairs)
    return f"""
        SELECT x, y, cab_x, cab_y
        FROM (SELECT c.*, cell + shift AS near
              FROM (SELECT *, {cell("cab_x", "cab_y")} AS cell{other} FROM cabs) c, (VALUES {shifts}) s(shift)) held
        JOIN (SELECT *, {cell("x", "y")} AS own{own} FROM million) streamed ON own = near
        WHERE sqrt({square}) <= {JOIN_METRES if in_metres else JOIN_DEGREES}"""


def hot_cells(day_of_month: str) -> str:
    """Gi* for the 50 hottest cells. The small addend keeps a point on an edge in the cell that starts there."""
    (west, east), (south, north), (first, last) = CUBE
    n = (east - west + 1) * (north - south + 1) * (last - first + 1)
    inside = f"x BETWEEN {west} AND {east} AND y BETWEEN {south} AND {north} AND t BETWEEN {first} AND {last}"
    reach = " * ".join(
        f"(CASE WHEN {axis} IN ({low}, {high}) THEN 2 ELSE 3 END)"
        for axis, (low, high) in zip("xyt", CUBE, strict=True)
    )
    return f"""
        WITH counted AS (
            SELECT CAST(floor(pickup_longitude * 100 + 1e-7) AS INT) AS x,
                   CAST(floor(pickup_latitude * 100 + 1e-7) AS INT) AS y,
                   CAST({day_of_month} AS INT) - 1 AS t, CAST(count(*) AS DOUBLE) AS v
            FROM trips GROUP BY 1, 2, 3),
        shifts AS (SELECT d FROM (VALUES (-1), (0), (1)) s(d)),
        spread AS (
            SELECT x + i.d AS x, y + j.d AS y, t + k.d AS t, v,
                   CASE WHEN i.d = 0 AND j.d = 0 AND k.d = 0 THEN v ELSE 0 END AS own
            FROM (SELECT * FROM counted WHERE {inside}) c, shifts i, shifts j, shifts k),
        summed AS (
            SELECT x, y, t, sum(v) AS total, sum(own) AS own, {reach} AS w
            FROM spread WHERE {inside} GROUP BY x, y, t),
        moments AS (SELECT *, sum(own) OVER () / {n} AS m, sum(own * own) OVER () / {n} AS m2 FROM summed)
        SELECT x, y, t, (total - m * w) / (sqrt(m2 - m * m) * sqrt(({n} * w - w * w) / CAST({n - 1} AS DOUBLE))) AS z
        FROM moments ORDER BY z DESC LIMIT 50"""
