"""Measures `spatial` against itself: pipes, threads, units, pipelines, memory, and inputs of great size.

usage: scale.py [SECTION...]
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable

from compare import RANGE, ROUNDS, commas
from measure import DATA, ROOT, SPATIAL, alternate, last_output, print_header, print_row, run_once
from questions import CENTRE, CITY, JOIN_DEGREES, JOIN_METRES, METRES, RECTANGLE

JOIN = f"distance-join cabs.csv {JOIN_DEGREES} million.csv"
STEPS = [
    RANGE,
    f"distance {commas(CENTRE)} {METRES}m",
    "hot-zone rectangles.csv",
    "hot-zone polygons.csv --sum fare_amount",
    f"hot-cell --bounds {commas(CITY)}",
]


def expect(what: str, got: object, expected: object) -> None:
    if got != expected:
        raise SystemExit(f"{what}: got {got}, expected {expected}")


def ratio(label: str, first: str, second: str, rounds: int = ROUNDS) -> None:
    a, b = alternate([first, second], rounds)
    print_row(label, a, b, f"{a.seconds / b.seconds:.2f}")


def repeated(name: str, times: int) -> str:
    return f"for _ in $(seq {times}); do cat {name}; done"


def ratios() -> None:
    print_header("A against B", "A", "B", "A ÷ B")
    for name in ("points.csv", "trips.csv"):
        ratio(
            f"`range` on {name}: pipe, file",
            f"cat {name} | {SPATIAL} {RANGE} --count",
            f"{SPATIAL} {RANGE} {name} --count",
        )
    zones = f"{SPATIAL} hot-zone rectangles.csv"
    ratio("`hot-zone`: pipe, file", f"cat points.csv | {zones}", f"{zones} points.csv")
    for join in ("range-join rectangles.csv points.csv", JOIN, "nearest cabs.csv -k 5 million.csv"):
        ratio(f"`{join.split()[0]}`: one job, two", f"{SPATIAL} {join} -j1", f"{SPATIAL} {join} -j2")
    alone = f"{SPATIAL} {JOIN} -j1 -o /dev/null"
    ratio("two one-job joins: in turn, at once (this machine's best)", f"{alone}; {alone}", f"{alone} & {alone}; wait")
    near = f"{SPATIAL} distance {commas(CENTRE)} points.csv --count"
    ratio("`distance`: metres, planar", near.replace(" points", " 5km points"), near.replace(" points", " 0.05 points"))
    in_metres = JOIN.replace(str(JOIN_DEGREES), f"{JOIN_METRES}m")
    ratio("`distance-join --count`: metres, planar", f"{SPATIAL} {in_metres} --count", f"{SPATIAL} {JOIN} --count")
    ratio("`hot-zone`: polygons, rectangles", f"{SPATIAL} hot-zone polygons.csv points.csv", f"{zones} points.csv")
    ratio("10,000 rows, bare Node", f"{SPATIAL} {RANGE} small.csv", "node -e 0", 3 * ROUNDS)

    jobs = [{"steps": [step.split()], "output": f"job-{i}.csv"} for i, step in enumerate(STEPS)]
    (DATA / "five.json").write_text(json.dumps({"input": "trips.csv", "jobs": jobs}))
    commands = "; ".join(f"{SPATIAL} {step} trips.csv -q -o command-{i}.csv" for i, step in enumerate(STEPS))
    ratio("five commands, one pipeline of five jobs", commands, f"{SPATIAL} run five.json -q")
    run_once("; ".join(f"cmp job-{i}.csv command-{i}.csv" for i in range(len(STEPS))))


def plain_loop() -> None:
    print_header("10M rows", "csv-parse loop", "spatial", "lead")
    (DATA / "one.csv").write_text(f"x1,y1,x2,y2\n{commas(RECTANGLE)}\n")
    for label, rectangles, arguments in (
        ("`range`", "one.csv", f"{RANGE} --count"),
        ("`hot-zone`", "rectangles.csv", "hot-zone rectangles.csv"),
    ):
        theirs = run_once(f"node '{ROOT / 'bench' / 'csv_parse_loop.js'}' points.csv {rectangles}")
        matches = int(last_output())
        (ours,) = alternate([f"{SPATIAL} {arguments} points.csv"], ROUNDS)
        expect(label, sum(int(line.split(",")[-1]) for line in last_output().split() if line[0].isdigit()), matches)
        print_row(label, theirs, ours, f"{theirs.seconds / ours.seconds:.0f}×")


def memory() -> None:
    print_header("memory", "time and peak memory")
    for label, arguments, name in (
        ("`range`, rows written", RANGE, "points.csv"),
        ("`hot-zone`, polygons", "hot-zone polygons.csv", "points.csv"),
        ("`distance-join`, pairs written", JOIN.replace(" million.csv", ""), "million.csv"),
    ):
        for times in (1, 10):
            print_row(
                f"{label}, {name} × {times}", run_once(f"{repeated(name, times)} | {SPATIAL} {arguments} -o /dev/null")
            )
    print_row("`distance-join` into a reader that first sleeps 5 s", run_once(f"{SPATIAL} {JOIN} | (sleep 5; wc -l)"))
    for jobs in (1, 2, 8):
        print_row(
            f"10M held points, 1M streamed, `--jobs {jobs}`",
            run_once(f"{SPATIAL} nearest points.csv million.csv --unit m -j{jobs} -o /dev/null"),
        )

    # A year of hours over the city in cells of 0.001 degrees, with every row in a cell of its own.
    place = "-74.2495 + int(n / 8760) % 550 / 1000, 40.5005 + int(n / 4818000) / 1000"
    row = f'printf "%d,%.4f,%.4f\\n", 1388534400 + 3600 * (n % 8760), {place}'
    run_once(f"""awk 'BEGIN {{ print "time,x,y"; for (i = 0; i < 1e7; i++) {{ n = i * 191; {row} }} }}'""", "cells.csv")
    cube = f"{SPATIAL} hot-cell --cell 0.001 --step 1h --bounds {commas(CITY)} cells.csv"
    run_once(f"{cube} --partial -o /dev/null --stats /dev/stdout")
    expect("occupied cells", json.loads(last_output())["written"], 10_000_000)
    print_row("`hot-cell`, 10M occupied cells among 1.9 billion", run_once(cube))


def huge() -> None:
    print_header("input", "rows", "time and peak memory")
    run_once(f"{SPATIAL} {RANGE} points.csv --count")
    matches = int(last_output())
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
        expect("line", (DATA / "rejects.csv").read_text().split("\n")[1].split(",")[1], str(10_000_001 * times + 1))
        print_row(f"{size * times / 1e9:.1f} GB {label}", f"{10_000_000 * times:,}", timing)


SECTIONS: dict[str, Callable[[], None]] = {"ratios": ratios, "loop": plain_loop, "memory": memory, "huge": huge}

if __name__ == "__main__":
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
