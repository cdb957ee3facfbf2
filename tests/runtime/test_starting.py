import signal
import subprocess
import sys

import pytest

from sharedrisk.runtime.ahead import compiling_ahead
from sharedrisk.runtime.jit import kernel

IMPORT_ALL = """
import importlib, pkgutil, sys, sharedrisk
NEED_THEM = "__main__", "runtime.dispatch", "runtime.intrinsics", "runtime.linking", "longruns.cluster"
NEED_THEM += "invest.advice", "invest.offers", "invest.solving", "invest.further", "geometry.overland"
HEAVY = {"numba", "llvmlite", "scipy", "networkx", "pyogrio", "pyproj", "pandas", "distributed", "matplotlib"}
sharedrisk.route
for module in pkgutil.walk_packages(sharedrisk.__path__, "sharedrisk."):
    if not module.name.endswith(NEED_THEM) and ".investing." not in module.name:
        importlib.import_module(module.name)
        assert not HEAVY & sys.modules.keys(), (module.name, HEAVY & sys.modules.keys())
sharedrisk.info("topohub:sndlib/polska")
assert "numba" not in sys.modules
"""

SIGNATURES = """
import sharedrisk
from sharedrisk.routing.exact import solve_each
from sharedrisk.routing.rehearsal import _rehearse
sharedrisk.assess("topohub:sndlib/polska")
sharedrisk.route("topohub:sndlib/polska", start="Gdansk", end="Warsaw")
_rehearse()
assert len(solve_each.dispatcher().overloads) == 1
"""


@pytest.mark.parametrize("code", [IMPORT_ALL, SIGNATURES], ids=["no heavy import", "one signature of the search"])
def test_a_fresh_process(code, monkeypatch):
    monkeypatch.delenv("NUMBA_DISABLE_JIT", raising=False)
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_a_second_process_starts_only_for_a_missing_kernel_and_does_not_outlive_the_block(tmp_path, monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    for function in (seven := lambda: 7, seven, lambda: 8):
        with compiling_ahead(signal.pause):
            assert kernel(function)() == function()
    assert [process.returncode for process in started] == [-signal.SIGKILL] * 2
