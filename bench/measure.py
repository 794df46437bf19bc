"""Times whole processes."""

import os
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / ".build" / "bench-data"
SPATIAL = f"node '{ROOT / 'dist' / 'spatial.cjs'}'"


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def run_once(command: str, output: str = "out.txt") -> Timing:
    """Runs a shell command in the data folder. The memory is that of its largest process."""
    (DATA / output).unlink(missing_ok=True)
    with (DATA / output).open("wb") as file:
        started = time.perf_counter()
        process = subprocess.Popen(["bash", "-e", "-o", "pipefail", "-c", command], cwd=DATA, stdout=file)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise SystemExit(f"failed with exit code {process.returncode}: {command}")
    return Timing(seconds, usage.ru_maxrss * 1024 / 1e6)


def median(timings: list[Timing]) -> Timing:
    return Timing(statistics.median(t.seconds for t in timings), max(t.megabytes for t in timings))


def alternate(commands: list[str], rounds: int) -> list[Timing]:
    """Takes turns, so that a noisy minute costs every command alike."""
    runs = [[run_once(command) for command in commands] for _ in range(rounds)]
    return [median(list(timings)) for timings in zip(*runs, strict=True)]


def last_output() -> str:
    return (DATA / "out.txt").read_text().strip()


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print_row(*("---" for _ in names))
