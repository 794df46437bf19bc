"""Measures what features and larger inputs cost `spatial`.

usage: scale.py [SECTION...]
"""

import os
import shutil
import subprocess
import sys

from measure import DATA, SCALE, SPATIAL, Failure, last_output, repeat, run_chosen, run_once, warm
from questions import CITY, CLUSTERED_REACH, RANGE, RECTANGLE, commas
from report import Table

MEMORY = Table("work", "once", "ten times the rows", "more memory", marker="memory")
RATIOS = Table("A against B", "A", "B", "A ÷ B", marker="ratios")


def expect(what: str, got: object, expected: object) -> None:
    if got != expected:
        raise Failure(f"{what}: got {got}, expected {expected}")


def repeated(name: str, times: int) -> str:
    return f"for _ in $(seq {times}); do cat {name}; done"


def ratio(label: str, a: str, b: str, same_output: bool = True) -> None:
    first_runs = {a: run_once(a)}
    output = last_output()
    first_runs[b] = run_once(b)
    if same_output:
        expect(label, output, last_output())
    first, second = repeat(first_runs).values()
    RATIOS.add(label, first, second, f"{first.seconds / second.seconds:.2f}")


def memory() -> None:
    for label, arguments, name in (
        ("`range`, rows written, 10M points", RANGE, "points.csv"),
        ("`range`, rows written, 10M trips in Parquet", RANGE, "trips.parquet"),
        ("`hot-zone`, 10M points", "hot-zone polygons.csv", "points.csv"),
        ("`distance-join`, pairs written, 1M points", f"distance-join cabs.csv {CLUSTERED_REACH}", "million.csv"),
    ):
        warm(name)
        one, ten = (run_once(f"{SPATIAL} {arguments} {f'{name} ' * times} -o /dev/null") for times in (1, 10))
        MEMORY.add(label, one, ten, f"{round(ten.megabytes - one.megabytes):+} MB")


def hexagons() -> None:
    warm("points.csv")
    cells = f"{SPATIAL} hot-cell --bounds {commas(CITY)} --step none points.csv --quiet"
    ratio("`hot-cell` on 10M clustered points: `--h3 8`, squares", f"{cells} --h3 8", cells, same_output=False)


def window() -> None:
    warm("calls.csv", "pings-month.csv")
    month, day = (
        f"{SPATIAL} distance-join pings-{length}.csv 100m --window 2m calls.csv --count" for length in ("month", "day")
    )
    ratio("`--window 2m` for 2M rows: a month of pings held (1.5M), a day", month, day)


def geojson() -> None:
    warm("million.geojson")
    gdal = f"ogr2ogr -f CSV /vsistdout/ million.geojson -lco GEOMETRY=AS_XY -spat {' '.join(map(str, RECTANGLE))}"
    ours = f"{SPATIAL} {RANGE} million.geojson --format csv"
    ratio("1M GeoJSON points, a rectangle as CSV: `spatial`, `ogr2ogr`", f"{ours} | wc -l", f"{gdal} | wc -l")


def xan() -> None:
    """Left out unless xan is on the PATH, since building it needs Rust and some minutes."""
    if not shutil.which("xan"):
        print("xan is not on the PATH; `cargo install xan --locked` builds it", file=sys.stderr)
        return
    warm("trips-10m.csv")
    west, south, east, north = RECTANGLE
    inside = f"x >= {west} && x <= {east} && y >= {south} && y <= {north}"
    theirs = f"xan parallel count --preprocess 'filter \"{inside}\"' trips-10m.csv"
    ratio(
        "`range --count` on 10M trips of CSV: `spatial`, `xan parallel`",
        f"{SPATIAL} {RANGE} --count trips-10m.csv",
        theirs,
    )


def pipe() -> None:
    warm("points.csv")
    count = f"{SPATIAL} {RANGE} --count"
    ratio("`range` on 10M points: a pipe, a file", f"cat points.csv | {count}", f"{count} points.csv")


def threads() -> None:
    warm("points.csv")
    zones = f"{SPATIAL} hot-zone polygons.csv points.csv"
    ratio("`hot-zone` on 10M points: `--jobs 1`, `--jobs 2`", f"{zones} -j1", f"{zones} -j2")


def small_files() -> None:
    warm(*map(str, (DATA / "small-files").iterdir()))
    count = f"{SPATIAL} {RANGE} --count small-files"
    ratio("`range` on 1,000 gzip files of 2,000 trips: `--jobs 1`, `--jobs 2`", f"{count} -j1", f"{count} -j2")


def start_up() -> None:
    ratio("`range` on 10,000 points, bare Node", f"{SPATIAL} {RANGE} small.csv", "node -e 0", same_output=False)


def huge() -> None:
    """Inputs beyond the machine's memory and beyond 4 GiB, which end with a malformed row."""
    table = Table("input", "rows", "time and peak memory")
    run_once(f"{SPATIAL} {RANGE} points.csv --count")
    matches = int(last_output())
    rows = round(10_000_000 * SCALE)
    size = (DATA / "points.csv").stat().st_size
    machine = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    query = f"{SPATIAL} {RANGE} --count --quiet --rejects rejects.csv"
    for label, times in (("pipe", machine // size + 2), ("file", 2**32 // size + 2)):
        source = f"({repeated('points.csv', times)}; echo 1,oops)"
        if label == "file":
            subprocess.run(["bash", "-c", f"{source} > huge.csv"], cwd=DATA, check=True)
        timing = run_once(f"{query} huge.csv" if label == "file" else f"{source} | {query}")
        (DATA / "huge.csv").unlink(missing_ok=True)
        expect("count", int(last_output()), matches * times)
        expect("line", (DATA / "rejects.csv").read_text().split("\n")[1].split(",")[1], str((rows + 1) * times + 1))
        table.add(f"{size * times / 1e9:.1f} GB {label}", f"{rows * times:,}", timing)


QUICK = {task.__name__: task for task in (memory, hexagons, window, geojson, xan, pipe, threads, small_files, start_up)}

if __name__ == "__main__":
    run_chosen({**QUICK, "huge": huge}, sys.argv[1:] or QUICK)
