"""The real process, pressed while a chunk that will never end is running."""

import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

STUCK = """
import ctypes, os, signal, sys, threading
from sharedrisk.cli import main
from sharedrisk.runtime.work import Work

def endless(*_):
    # Like a kernel, this holds no GIL and does not come back for a signal.
    mutex, lock = ctypes.create_string_buffer(128), ctypes.CDLL(None).pthread_mutex_lock
    lock(mutex)
    print("running", flush=True)
    lock(mutex)

def search():
    def progress(*_):
        if work.interrupted:
            print("hurried", flush=True)
    work = Work(1, progress=progress)
    with work.hurrying():
        work.map("", endless, [0], anytime=True)

class Finalised:
    def __del__(self):
        print("running", flush=True)
        threading.Event().wait()

main._dispatch = lambda _: {JOB}
main.main()
"""


@pytest.mark.parametrize(
    ("job", "cues"),
    [
        ("Work(1).map('', endless, [0])", ["running"]),
        ("Work(1).map('', endless, [0, 1])", ["running"]),
        ("search()", ["running", "hurried"]),
        ("endless()", ["running", None]),
        ("(Finalised() and 0, threading.Event().wait())", ["running"]),
    ],
)
def test_ctrl_c_waits_for_no_chunk_and_prints_no_traceback(job, cues):
    command = [sys.executable, "-c", STUCK.replace("{JOB}", job)]
    heeding = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=heeding
    ) as run:
        try:
            for cue in cues:
                if cue:
                    assert run.stdout.readline().strip() == cue
                    time.sleep(0.5)  # The cue comes just before the wait that it announces.
                else:
                    with pytest.raises(subprocess.TimeoutExpired):
                        run.wait(0.7)
                run.send_signal(signal.SIGINT)
            # Where the first press ends the run, it may do so before it is acknowledged.
            heard = ["Stopping. A second Ctrl-C leaves at once.\n", *([] if cues[1:] else [""])]
            assert run.communicate(timeout=30)[1] in heard
            assert run.returncode == 130
        finally:
            run.kill()
