"""Times `spatial` against its peers on the same files, and checks that all give the same answer.

usage: compare.py [WORK...]
"""

import math
import sys
from functools import partial

import chart
from answer import Rows, expect_same, last_answer
from measure import OUTPUT, PYTHON, SCALE, SPATIAL, Failure, Timing, repeat, run_chosen, run_once, warm
from questions import WORKS, Work, arguments_for
from report import PAGE, Table
from spatialbench import PUBLISHED, QUERIES, TABLES

DUCKDB, POLARS, SEDONADB, ARRAYS = "DuckDB", "Polars", "SedonaDB", "Arrow, NumPy, Shapely, SciPy"
MODULES = {DUCKDB: "duck", POLARS: "polar", SEDONADB: "sedona", ARRAYS: "frames"}
EVERYDAY = Table("work", "spatial", *MODULES, "speed", marker="everyday")
SPATIALBENCH = Table("query", "spatial", DUCKDB, SEDONADB, "speed", marker="spatialbench")

MAX_SECONDS = 60
# For a peer that another has already beaten.
MAX_BEATEN_SECONDS = 10
# What to add up over the rows, where they are many or come in any order.
CHECKSUMS = {
    "rows": "x * y + passengers + miles + fare + length(payment) + epoch(dropoff_datetime - pickup_datetime)",
    "hot-cell": "z",
    "zone-hour": "(id + 1) * (hour + 1) * count",
    "hot-zone": "(id + 1) * count",
    "nearest": "distance",
}


def peers_for(work: Work) -> list[str]:
    """DuckDB comes last: its spatial joins are slow, and a beaten peer is stopped early."""
    takes_part = {
        # It has no geometry.
        POLARS: work.question not in ("hot-zone", "zone-hour", "nearest"),
        ARRAYS: True,
        # Its wheel does not read compressed CSV.
        SEDONADB: not work.points.endswith((".gz", ".zst")),
        # It has no nearest-neighbour join.
        DUCKDB: work.question != "nearest",
    }
    return [peer for peer, can in takes_part.items() if can]


def peer_command(peer: str, name: str) -> str:
    return f"{PYTHON} -m peers.{MODULES[peer]} {name} {OUTPUT.name}"


def first_runs(name: str, peers: list[str], answer: Rows, checksum: str = "") -> dict[str, Timing]:
    timings: dict[str, Timing] = {}
    limit = MAX_SECONDS
    for peer in peers:
        timing = timings[peer] = run_once(peer_command(peer, name), limit)
        if not timing.stopped:
            expect_same(answer, last_answer(checksum), peer)
            limit = min(limit, max(MAX_BEATEN_SECONDS, math.ceil(timing.seconds)))
    return timings


def expect_checked(theirs: dict[str, Timing]) -> None:
    if all(timing.stopped for timing in theirs.values()):
        raise Failure("no peer answered in time, so the answer is unchecked")


def finish(table: Table, label: str, name: str, own: str, first: Timing, theirs: dict[str, Timing]) -> None:
    """Runs the other rounds and reports the row."""
    medians = repeat({own: first, **{peer_command(peer, name): timing for peer, timing in theirs.items()}})
    timings = {peer: medians[peer_command(peer, name)] for peer in theirs}
    fastest = min(timings.values(), key=lambda timing: timing.seconds)
    ratio = fastest.seconds / medians[own].seconds
    speed = f"{'> ' if fastest.stopped else ''}{ratio:.{2 if ratio < 1 else 1}f}×"
    table.add(label, medians[own], *(timings.get(peer, "") for peer in table.header[2:-1]), speed)
    if SCALE == 1:
        draw_chart()


def draw_chart() -> None:
    tables = {"Everyday work": EVERYDAY, "SpatialBench": SPATIALBENCH}
    sections = {heading: [(row[0], row[-1]) for row in table.published()] for heading, table in tables.items()}
    PAGE.with_suffix(".svg").write_text(chart.draw(sections), "utf-8")


def compare_work(name: str) -> None:
    work = WORKS[name]
    own = f"{SPATIAL} {arguments_for(work)}"
    checksum = CHECKSUMS.get(work.question, "")
    warm(work.points)
    first = run_once(own)
    theirs = first_runs(name, peers_for(work), last_answer(checksum), checksum)
    expect_checked(theirs)
    finish(EVERYDAY, work.label, name, own, first, theirs)


def compare_query(name: str) -> None:
    own = f"{SPATIAL} {QUERIES[name].arguments}"
    warm(*TABLES.values())
    first = run_once(own)
    answer = last_answer()
    if name in PUBLISHED and SCALE == 1:
        count, *ends = PUBLISHED[name]
        digest = [[str(count)], *(row.split(",") for row in ends)]
        expect_same([[str(len(answer))], answer[0], answer[-1]], digest, "the published answer")
    # DuckDB has no nearest-neighbour join.
    theirs = first_runs(name, [SEDONADB] if name == "q12" else [DUCKDB, SEDONADB], answer)
    if name == "q12":
        # SedonaDB may have been stopped, so it also ranks our winners among a sample of the other trips.
        run_once(f"{peer_command(SEDONADB, name)} {','.join(row[0] for row in answer)}")
        expect_same(answer, last_answer(), f"{SEDONADB}, on a sample,")
    else:
        expect_checked(theirs)
    finish(SPATIALBENCH, QUERIES[name].label, name, own, first, theirs)


def main(names: list[str]) -> None:
    # Else a peer's first run would pay for reading its libraries from disk.
    run_once(f"{PYTHON} -c 'import scipy.spatial, shapely, {', '.join(f'peers.{name}' for name in MODULES.values())}'")
    tasks = {name: partial(compare_work, name) for name in WORKS}
    tasks |= {name: partial(compare_query, name) for name in QUERIES}
    run_chosen(tasks, names or tasks)


if __name__ == "__main__":
    main(sys.argv[1:])
