"""Writes those of the benchmark's seeded files that are missing. Most hold pickups that crowd into a few districts."""

import gzip
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely
from measure import DATA, SCALE
from numpy.typing import NDArray
from pyarrow import csv, parquet
from questions import CITY
from spatialbench import CENTRE, COUNTY

Floats = NDArray[np.float64]
Scatter = Callable[[np.random.Generator, int], Floats]

# Share of the points, centre, and spread in degrees.
DISTRICTS = [
    (0.36, -73.982, 40.755, 0.013),
    (0.20, -73.998, 40.725, 0.012),
    (0.16, -73.960, 40.782, 0.014),
    (0.10, -73.960, 40.690, 0.030),
    (0.02, -73.785, 40.645, 0.006),
    (0.02, -73.872, 40.773, 0.005),
    (0.14, -73.930, 40.730, 0.070),
]
MILLION = round(1_000_000 * SCALE)
CHUNK = 250_000
DAY = 86_400
START = np.datetime64("2014-01-01T00:00:00")


def pickups(random: np.random.Generator, count: int) -> Floats:
    districts = np.array(DISTRICTS)
    chosen = districts[random.choice(len(districts), count, p=districts[:, 0])]
    points: Floats = chosen[:, 1:3] + random.normal(size=(count, 2)) * chosen[:, 3:]
    return points.round(6)


def uniform(random: np.random.Generator, count: int) -> Floats:
    return random.uniform(CITY[:2], CITY[2:], (count, 2)).round(6)


def write_points(path: Path, seed: int, count: int, header: str = "x,y", scatter: Scatter = pickups) -> None:
    random = np.random.default_rng(seed)
    with path.open("w") as file:
        file.write(f"{header}\n")
        for done in range(0, count, CHUNK):
            file.writelines(f"{x},{y}\n" for x, y in scatter(random, min(CHUNK, count - done)).tolist())


def write_csv(path: Path, table: pa.Table) -> None:
    with path.open("wb") as file:
        file.write(f"{','.join(table.column_names)}\n".encode())
        csv.write_csv(table, file, csv.WriteOptions(include_header=False, quoting_style="none"))


@cache
def trips() -> pa.Table:
    random = np.random.default_rng(7)
    count = 10 * MILLION
    start = START + random.integers(0, 31 * DAY, count)
    points = pickups(random, count)
    miles = random.gamma(2, 1.4, count).round(1)
    return pa.table(
        {
            "pickup_datetime": start,
            "dropoff_datetime": start + random.integers(120, 2400, count),
            "x": points[:, 0],
            "y": points[:, 1],
            "passengers": random.integers(1, 6, count),
            "miles": miles,
            "fare": (2.5 + 2.5 * miles).round(1),
            "payment": pa.array(["card", "cash", "free"]).take(random.choice(3, count, p=[0.6, 0.39, 0.01])),
        }
    )


def write_parquet(path: Path, compression: str, rows: int | None = None) -> None:
    """With pyarrow's defaults: dictionaries, statistics, and row groups of about a million rows, or one of `rows`."""
    parquet.write_table(
        trips().slice(0, rows), path, compression=compression, coerce_timestamps="us", row_group_size=rows
    )


def compress_trips(path: Path) -> None:
    packed = gzip.open(path, "wb", 6) if path.suffix == ".gz" else pa.CompressedOutputStream(str(path), "zstd")
    with (DATA / "trips-10m.csv").open("rb") as plain, packed:
        shutil.copyfileobj(plain, packed, 1 << 20)


def write_small_files(path: Path, files: int = 1000) -> None:
    """The first fifth of the trips, as a folder of gzip files."""
    path.mkdir(exist_ok=True)
    rows = 2 * MILLION // files
    for file in range(files):
        plain = path / f"{file:04}.csv"
        write_csv(plain, trips().slice(file * rows, rows))
        plain.with_suffix(".csv.gz").write_bytes(gzip.compress(plain.read_bytes(), 6))
        plain.unlink()


def write_timed(path: Path, seed: int, days: int, daily: int) -> None:
    """Nothing happens near midnight, so that a short window never reaches into another day."""
    random = np.random.default_rng(seed)
    tables = []
    for day in range(days):
        x, y = pickups(random, daily).T
        tables.append(pa.table({"time": START + day * DAY + random.integers(300, DAY - 300, daily), "x": x, "y": y}))
    write_csv(path, pa.concat_tables(tables))


def write_geojson(path: Path) -> None:
    features = (
        f'{{"type":"Feature","properties":{{"trip":{trip}}},"geometry":{{"type":"Point","coordinates":{point}}}}}'
        for trip, point in enumerate(pickups(np.random.default_rng(13), MILLION).tolist())
    )
    path.write_text('{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n")


def write_polygons(path: Path, across: int = 20, up: int = 13, side_vertices: int = 96) -> None:
    """A grid bent by one smooth field, so that neighbours share their wavy borders exactly."""

    def bend(u: Floats, v: Floats) -> Floats:
        x = u + 0.16 * np.sin(2.3 * v + u) + 0.012 * np.sin(41 * v)
        y = v + 0.16 * np.sin(1.9 * u - v) + 0.012 * np.sin(37 * u)
        return np.column_stack([CITY[0] + x * (CITY[2] - CITY[0]) / across, CITY[1] + y * (CITY[3] - CITY[1]) / up])

    run = np.arange(side_vertices)
    still = np.zeros(side_vertices)
    u = np.concatenate([run, still + side_vertices, side_vertices - run, still, [0]])
    v = np.concatenate([still, run, still + side_vertices, side_vertices - run, [0]])
    with path.open("w") as file:
        file.write("id,wkt\n")
        for zone in range(across * up):
            ring = bend(zone % across + u / side_vertices, zone // across + v / side_vertices)
            file.write(f'{zone},"POLYGON (({", ".join(f"{x} {y}" for x, y in ring.tolist())}))"\n')


def write_spatialbench(path: Path) -> None:
    generator = Path(sys.executable).with_name("spatialbench-cli")
    # At a small scale there would be no buildings.
    for table, scale in (("trip", SCALE), ("building", 1)):
        subprocess.run([generator, "-s", str(scale), "-T", table, "-o", path], check=True)


def write_zones(path: Path, count: int = 20_000, vertices: int = 32) -> None:
    """Stands in for SpatialBench's zones: ragged discs, about one deep over the world. The first is the county."""
    random = np.random.default_rng(14)
    centres = random.uniform((-178, -60), (178, 80), (count, 2))
    radii = random.uniform(0.3, 1.5, count)
    centres[:10] = CENTRE + random.normal(0, 1, (10, 2))
    centres[0], radii[0] = CENTRE, 1.5
    angles = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    reach = radii[:, None, None] * random.uniform(0.7, 1, (count, vertices, 1))
    shapes = shapely.polygons(centres[:, None] + reach * np.column_stack([np.cos(angles), np.sin(angles)]))
    zones = {
        "z_zonekey": np.arange(1, count + 1),
        "z_name": [COUNTY, *(f"Zone {key}" for key in range(2, count + 1))],
        "z_boundary": shapely.to_wkb(shapes),
        **dict(zip(("z_west", "z_south", "z_east", "z_north"), shapely.bounds(shapes).T, strict=True)),
    }
    parquet.write_table(pa.table(zones), path)


FILES: dict[str, Callable[[Path], None]] = {
    "points.csv": partial(write_points, seed=1, count=10 * MILLION),
    "million.csv": partial(write_points, seed=4, count=MILLION),
    "cabs.csv": partial(write_points, seed=5, count=MILLION // 10, header="cab_x,cab_y"),
    "small.csv": partial(write_points, seed=6, count=10_000),
    "uniform-points.csv": partial(write_points, seed=8, count=10 * MILLION, scatter=uniform),
    "uniform-million.csv": partial(write_points, seed=9, count=MILLION, scatter=uniform),
    "uniform-cabs.csv": partial(write_points, seed=10, count=MILLION // 10, header="cab_x,cab_y", scatter=uniform),
    "polygons.csv": write_polygons,
    "trips.parquet": partial(write_parquet, compression="snappy"),
    "trips-zstd.parquet": partial(write_parquet, compression="zstd"),
    "one-group.parquet": partial(write_parquet, compression="snappy", rows=5 * MILLION),
    "trips-10m.csv": lambda path: write_csv(path, trips()),
    "trips-10m.csv.gz": compress_trips,
    "trips-10m.csv.zst": compress_trips,
    "small-files": write_small_files,
    "pings-day.csv": partial(write_timed, seed=11, days=1, daily=MILLION // 20),
    "pings-month.csv": partial(write_timed, seed=11, days=30, daily=MILLION // 20),
    "calls.csv": partial(write_timed, seed=12, days=1, daily=2 * MILLION),
    "million.geojson": write_geojson,
    "spatialbench": write_spatialbench,
    "spatialbench/zone.parquet": write_zones,
}


def main() -> None:
    DATA.mkdir(parents=True, exist_ok=True)
    for name, write in FILES.items():
        path = DATA / name
        if not path.exists():
            print(f"writing {name}", file=sys.stderr)
            unfinished = path.with_name(f"unfinished-{path.name}")
            write(unfinished)
            unfinished.rename(path)


if __name__ == "__main__":
    main()
