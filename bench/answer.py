"""Prints a summary of a result file that does not depend on the order or spelling of its rows."""

import sys

import duckdb


def main(path: str, expression: str) -> None:
    count, total = duckdb.execute(f"SELECT count(*), fsum({expression}) FROM read_csv(?)", [path]).fetchall()[0]
    print(count, total)


if __name__ == "__main__":
    main(*sys.argv[1:])
