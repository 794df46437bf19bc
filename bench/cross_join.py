"""The approach that `spatial` replaces: a SparkSQL cross join, filtered by the predicate.

The predicate is a native expression here, which is kinder to it than the original's function on strings.
"""

import sys

from pyspark.sql import SparkSession


def main(points: str, others: str, distance: str) -> None:
    spark = SparkSession.builder.getOrCreate()
    for name, path in (("a", points), ("b", others)):
        spark.read.csv(path, schema="x DOUBLE, y DOUBLE", header=True).repartition(2).createTempView(name)
    within = f"sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y)) <= {float(distance)}"
    print(spark.sql(f"SELECT count(*) FROM a CROSS JOIN b WHERE {within}").collect()[0][0])


if __name__ == "__main__":
    main(*sys.argv[1:])
