"""Times `spatial` against its peers on the same files, and checks that all give the same answer.

usage: compare.py [WORK...]
"""

import math
import os
import shlex
import subprocess
import sys
from dataclasses import dataclass

from measure import DATA, ROOT, SPATIAL, Timing, alternate, print_header, print_row, run_once
from questions import CENTRE, CITY, JOIN_DEGREES, JOIN_METRES, METRES, NEIGHBOURS, RECTANGLE

ROUNDS = int(os.environ.get("ROUNDS", "5"))
PEERS = {"DuckDB": "duck", "SedonaDB": "sedona", "GeoPandas": "frames"}
# DuckDB has no nearest-neighbour join, and SedonaDB's wheel does not read gzip.
CANNOT = {"nearest": "DuckDB", "range-gzip": "SedonaDB"}
# A peer this much slower than the best on its first run is not run again.
OUT_OF_CONTENTION = 1.5


@dataclass(frozen=True)
class Work:
    name: str
    arguments: str
    target: float
    # What to add up over the rows, if the result is more than a count.
    checksum: str = ""


def commas(numbers: tuple[float, ...]) -> str:
    return ",".join(map(str, numbers))


RANGE = f"range {commas(RECTANGLE)}"
WORKS = [
    Work("range-count", f"{RANGE} points.csv --count", 2),
    Work("range-rows", f"{RANGE} points.csv", 2, "x * y"),
    Work("range-wide", f"{RANGE} trips.csv --count", 2),
    Work("range-quoted", f"{RANGE} quoted.csv --count", 2),
    Work("range-gzip", f"{RANGE} trips.csv.gz --count", 1.2),
    Work("distance-metres", f"distance {commas(CENTRE)} {METRES}m points.csv --count", 4),
    Work("hot-rectangles", "hot-zone rectangles.csv points.csv", 4, "(id + 1) * count"),
    Work("hot-polygons", "hot-zone polygons.csv points.csv", 4, "(id + 1) * count"),
    Work("range-join", "range-join rectangles.csv points.csv", 3, "(id + 1) * (x + 74)"),
    Work("join-planar", f"distance-join cabs.csv {JOIN_DEGREES} million.csv", 3, "(x + 74) * (cab_y - 40)"),
    Work("join-metres", f"distance-join cabs.csv {JOIN_METRES}m million.csv", 3, "(x + 74) * (cab_y - 40)"),
    Work("join-planar-count", f"distance-join cabs.csv {JOIN_DEGREES} million.csv --count", 3),
    Work("join-metres-count", f"distance-join cabs.csv {JOIN_METRES}m million.csv --count", 3),
    Work("nearest", f"nearest cabs.csv -k {NEIGHBOURS} million.csv", 3, "distance"),
    Work("hot-cell", f"hot-cell --bounds {commas(CITY)} trips.csv --quiet", 2, "z"),
]


def last_answer(work: Work) -> list[float]:
    if not work.checksum:
        return [int((DATA / "out.txt").read_text())]
    script = [sys.executable, str(ROOT / "bench" / "answer.py"), str(DATA / "out.txt"), work.checksum]
    return [float(word) for word in subprocess.check_output(script, text=True).split()]


def compare(work: Work) -> None:
    own = f"{SPATIAL} {work.arguments}"
    run_once(own)
    answer = last_answer(work)
    commands = {
        peer: f"PYTHONPATH='{ROOT / 'bench'}' {shlex.quote(sys.executable)} -m peers.{module} {work.name} out.txt"
        for peer, module in PEERS.items()
    }
    commands.pop(CANNOT.get(work.name, ""), None)
    timings: dict[str, Timing] = {}
    for peer, command in commands.items():
        timings[peer] = run_once(command)
        theirs = last_answer(work)
        if theirs[0] != answer[0] or not math.isclose(theirs[-1], answer[-1], rel_tol=1e-11):
            raise SystemExit(f"{work.name}: spatial answers {answer}, but {peer} {theirs}")

    best = min(timing.seconds for timing in timings.values())
    contenders = [peer for peer in commands if timings[peer].seconds <= OUT_OF_CONTENTION * best]
    ours, *others = alternate([own, *(commands[peer] for peer in contenders)], ROUNDS)
    timings.update(zip(contenders, others, strict=True))
    ratio = min(timing.seconds for timing in others) / ours.seconds
    print_row(
        work.name,
        f"{answer[0]:,.0f}",
        ours,
        *(timings.get(peer, "") for peer in PEERS),
        f"**{ratio:.1f}×**",
        f"{work.target:g}×",
    )


def main(names: list[str]) -> None:
    print_header("work", "rows", "spatial", *PEERS, "lead", "target")
    for work in WORKS:
        if not names or work.name in names:
            compare(work)

    python = shlex.quote(sys.executable)
    floors = ["wc -l points.csv", "wc -l trips.csv", "gzip -t trips.csv.gz", "node -e 0"]
    imports = [f"-c 'import {module}'" for module in ("duckdb", "sedonadb", "geopandas")]
    print_header("floor", "time and memory")
    labels = floors + [f"python {arguments}" for arguments in imports]
    for label, timing in zip(
        labels, alternate(floors + [f"{python} {arguments}" for arguments in imports], ROUNDS), strict=True
    ):
        print_row(f"`{label}`", timing)


if __name__ == "__main__":
    main(sys.argv[1:])
