"""Times whole processes."""

import os
import shlex
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

ROUNDS = int(os.environ.get("ROUNDS", "5"))
# A share of the full size, for trying the benchmark itself.
SCALE = float(os.environ.get("SCALE", "1"))
ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / ".build" / ("bench-data" if SCALE == 1 else f"bench-data-{SCALE}")
OUTPUT = DATA / "out.txt"
SPATIAL = f"node {shlex.quote(str(ROOT / 'dist' / 'spatial.cjs'))}"
PYTHON = f"env PYTHONPATH={shlex.quote(str(ROOT / 'bench'))} {shlex.quote(sys.executable)}"
# A command that takes longer is run only once.
MAX_REPEATED_SECONDS = 5


class Failure(Exception):
    """A command failed or gave a wrong answer."""


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    runs: int = 1
    stopped: bool = False

    def __str__(self) -> str:
        if self.stopped:
            return f"> {self.seconds:.0f} s"
        return f"{self.seconds:.2f} s{'†' if self.runs == 1 else ''}, {self.megabytes:.0f} MB"


def run_once(command: str, limit: int | None = None) -> Timing:
    """Runs a shell command in the data folder, for at most `limit` seconds. The memory is its largest process's."""
    OUTPUT.unlink(missing_ok=True)
    shell = ["bash", "-e", "-o", "pipefail", "-c", f"exec {command}" if limit else command]
    with OUTPUT.open("wb") as file:
        started = time.perf_counter()
        process = subprocess.Popen(shell, cwd=DATA, stdout=file)
        timer = threading.Timer(limit or 0, process.kill)
        if limit:
            timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss * 1024 / 1e6
    if limit and seconds >= limit:
        return Timing(limit, megabytes, stopped=True)
    if process.returncode != 0:
        raise Failure(f"exit code {process.returncode} from {command}")
    return Timing(seconds, megabytes)


def repeat(first_runs: dict[str, Timing], rounds: int = ROUNDS) -> dict[str, Timing]:
    """Adds the other rounds and gives medians. Commands take turns, so that a noisy minute costs them alike."""
    runs = {command: [timing] for command, timing in first_runs.items()}
    for _ in range(rounds - 1):
        for command, timings in runs.items():
            if timings[0].seconds <= MAX_REPEATED_SECONDS:
                timings.append(run_once(command))
    return {command: median(timings) for command, timings in runs.items()}


def median(timings: list[Timing]) -> Timing:
    seconds = statistics.median(timing.seconds for timing in timings)
    return Timing(seconds, max(timing.megabytes for timing in timings), len(timings), timings[0].stopped)


def alternate(commands: list[str], rounds: int = ROUNDS) -> list[Timing]:
    return list(repeat({command: run_once(command) for command in commands}, rounds).values())


def last_output() -> str:
    return OUTPUT.read_text().strip()


def warm(*names: str) -> None:
    """Else the first command to run would pay for bringing the files into the page cache."""
    subprocess.run(["cat", *names], cwd=DATA, stdout=subprocess.DEVNULL, check=True)


def run_chosen(tasks: Mapping[str, Callable[[], None]], names: Collection[str]) -> None:
    """Goes on after a task fails, so that one fault does not cost a long run."""
    if unknown := [name for name in names if name not in tasks]:
        raise SystemExit(f"there is no {', '.join(unknown)}; choose from {', '.join(tasks)}")
    failed = []
    for name in names:
        try:
            tasks[name]()
        except Failure as failure:
            print(f"{name}: {failure}", file=sys.stderr)
            failed.append(name)
    if failed:
        raise SystemExit(f"failed: {', '.join(failed)}")
