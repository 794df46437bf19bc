"""Times `spatial spark` on two one-core executors, beside one process and a SparkSQL cross join."""

import os

from compare import RANGE
from measure import DATA, ROOT, SPATIAL, alternate, last_output, print_header, print_row, run_once
from questions import JOIN_DEGREES

ROUNDS = int(os.environ.get("ROUNDS", "1"))
OPTIONS = (
    "--master 'local-cluster[2,1,1024]' --conf spark.ui.enabled=false "
    f"--conf 'spark.hadoop.fs.viewfs.mounttable.bench.link./data=file://{DATA}'"
)
SPARK = f"{SPATIAL} spark {OPTIONS}"


def compare(work: str, ways: dict[str, str]) -> None:
    answers = set()
    for way, command in ways.items():
        (timing,) = alternate([command], ROUNDS)
        answers.add(last_output())
        print_row(work, way, f"{timing.seconds:.1f} s")
    if len(answers) > 1:
        raise SystemExit(f"{work}: the answers differ")


def main() -> None:
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    print_header("work", "way", "time")
    small = f"{RANGE} small.csv --count"
    compare("`range`, 10,000 rows", {"`spatial`": f"{SPATIAL} {small}", "`spatial spark`": f"{SPARK} -- {small}"})

    run_once("head -100001 million.csv", "tenth.csv")
    join = f"distance-join cabs.csv {JOIN_DEGREES} tenth.csv --count"
    cross_join = f"spark-submit {OPTIONS} '{ROOT / 'bench' / 'cross_join.py'}' tenth.csv cabs.csv {JOIN_DEGREES}"
    compare(
        "`distance-join`, 100k × 100k",
        {
            "`spatial`": f"{SPATIAL} {join}",
            "`spatial spark`": f"{SPARK} -- {join}",
            "`spatial spark --shuffle`": f"{SPARK} --shuffle -- {join}",
            "SparkSQL cross join": f"{cross_join} 2> /dev/null | tail -1",
        },
    )

    zones, remote = "hot-zone polygons.csv", "viewfs://bench/data/points.csv "
    compare(
        "`hot-zone`, 100M rows",
        {
            "`spatial`": f"{SPATIAL} {zones} {'points.csv ' * 10}",
            "`spatial spark`, tasks read byte ranges": f"{SPARK} -- {zones} {'points.csv ' * 10}",
            "`spatial spark`, Spark pipes the lines": f"{SPARK} -- {zones} {remote * 10}",
        },
    )


if __name__ == "__main__":
    main()
