import os

import pytest
from hypothesis import HealthCheck, settings

from tests import support

COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("brief", max_examples=8, derandomize=True, **COMMON)
settings.register_profile("quick", max_examples=150, derandomize=True, **COMMON)
settings.register_profile("thorough", max_examples=5000, **COMMON)
settings.load_profile(os.environ.get("SHAREDRISK_TESTS", "quick"))


@pytest.fixture
def data():
    """The folder of public test data, which is not part of the repository."""
    if not support.DATA.is_dir():
        stop = pytest.fail if os.environ.get("CI", "").lower() in ("true", "1") else pytest.skip
        stop(f"the public test data is not in {support.DATA}; see docs/contributing.md")
    return support.DATA


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SHAREDRISK_DEBUG", "1")
    return support.Command(capsys)


@pytest.fixture
def ring(tmp_path):
    """Four Italian cities in a ring with one chord, as a CSV folder."""
    return support.csv_network(tmp_path / "ring", support.RING_NODES, support.RING_LINKS)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "data" in getattr(item, "fixturenames", ()):
            item.add_marker("data")


def pytest_make_parametrize_id(val):
    """Archives hold the time of their making, and the processes that share the tests must name them alike."""
    return "bytes" if isinstance(val, bytes) else None
