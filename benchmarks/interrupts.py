"""The wait after Ctrl-C, on 5,000 circuits of the national operator."""

import signal
import subprocess
import sys
import tempfile
import time

from benchmarks.common import national, require, table

JOBS = {"availability": (18, 25), "route --paths 2": (20, 30), "assess": (18, 25, 32), "invest --budget 200": (25, 70)}
"""With the seconds after which each is interrupted."""


def _wait(words: list[str], after: float) -> float:
    """Until it ends, or names its plan."""
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            [sys.executable, "-m", "sharedrisk", *words],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process,
    ):
        time.sleep(after)
        require(process.poll() is None and process.stderr, f"{words[0]} ended before it was interrupted")
        pressed = time.perf_counter()
        process.send_signal(signal.SIGINT)
        any(line.startswith("The best plan so far") for line in process.stderr or ())
        process.kill()
        return time.perf_counter() - pressed


def run() -> str:
    folder, rows = national(circuits=5000), []
    given = [str(folder / "network.geojson"), "--demands", str(folder / "circuits.csv"), "--risk", "builtin"]
    for job, moments in JOBS.items():
        waits = [_wait([*job.split(), *given], after) for after in moments]
        rows.append([f"`{job}`", f"{min(waits):.1f} to {max(waits):.1f} s"])
    return table(["command", "wait"], rows)
