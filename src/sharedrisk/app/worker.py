"""The process that answers. It keeps studies and results warm, and may be killed at any moment: it writes no file."""

import json
import os
import signal
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

from sharedrisk.api.functions import function_of
from sharedrisk.api.save import writer_for
from sharedrisk.app.folder import require_all_inside
from sharedrisk.app.forms import with_labels
from sharedrisk.app.reading import as_read, fault, readable_part
from sharedrisk.formats.changes import change_rows
from sharedrisk.formats.files import confine
from sharedrisk.formats.rows import rows_as_csv
from sharedrisk.geometry.polylines import Polylines
from sharedrisk.model.changes import Change
from sharedrisk.model.errors import InputError, located, require_not_negative
from sharedrisk.model.settings import spelling
from sharedrisk.planning.investing.new_links import Tariff
from sharedrisk.results.base import Result
from sharedrisk.runtime.jit import on_first_compilation
from sharedrisk.runtime.work import Progress
from sharedrisk.study.inputs import file_names
from sharedrisk.study.study import Study, study_of, with_commands
from sharedrisk.study.study_file import read_study_file
from sharedrisk.topology.naming import unique
from sharedrisk.topology.spots import nearest_node

Kept = TypeVar("Kept")

JOBS = ("read", "draw", "info", "assess", "route", "invest", "outage", "compare")
_MOST_STUDIES, _MOST_RESULTS = 3, 6


def answer_requests(pipe: Connection, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.chdir(folder)
    confine(folder)
    lock = threading.Lock()

    def progress(stage: str, done: int, total: int) -> None:
        with lock:
            pipe.send(("progress", [stage, done, total]))

    desk = Desk(folder, progress)
    compiling = partial(progress, "Compiling for this machine, which takes a minute once", 0, 0)
    with spelling(with_labels), on_first_compilation(compiling), suppress(EOFError, ConnectionError):
        while True:
            request = pipe.recv()
            try:
                outcome: tuple[str, Any] = "done", desk.answer(request)
            except InputError as error:
                outcome = "failed", fault(error)
            except Exception as error:
                outcome = "failed", {"message": f"sharedrisk itself failed ({type(error).__name__}: {error})."}
            with lock:
                pipe.send(outcome)


class Desk:
    def __init__(self, folder: Path, progress: Progress) -> None:
        self._folder, self._progress = folder, progress
        self._studies: dict[str, Study] = {}
        self._results: dict[str, Result] = {}

    def answer(self, request: Mapping[str, Any]) -> bytes:
        job, (given, commands) = request["job"], self._settings(request["study"])
        if job == "read":
            return json.dumps(as_read(given, commands.get("invest", {}).get("options"), self._opened)).encode()
        if job == "draw":
            study = readable_part(given, self._opened)[0] or self._opened(given)
            return json.dumps(_drawn(study, request["points"], commands.get("invest", {}).get("cost_per_km"))).encode()
        sides = [(given, commands), *([self._settings(request["other"])] if job == "compare" else [])]
        result = _kept(self._results, _MOST_RESULTS, _state([job, sides]), lambda: self._result(job, sides))
        content = writer_for(type(result), f"answer{request['ending']}")(result)
        return content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content

    def _settings(self, name: str) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
        given, commands = read_study_file(name)
        with located(name):
            if used := [key for key in ("scheduler", "checkpoint") if key in given]:
                raise InputError(f"the app uses no `{used[0]}`", "Take it out, or run this study on the command line.")
            require_all_inside([given, commands], self._folder)
        return given, commands

    def _opened(self, given: Mapping[str, Any]) -> Study:
        self._progress("Reading", 0, 0)
        return _kept(self._studies, _MOST_STUDIES, _state(given), lambda: study_of(dict(given)))

    def _result(self, job: str, sides: list[tuple[dict[str, Any], dict[str, dict[str, Any]]]]) -> Result:
        if job == "info":
            return (readable_part(sides[0][0], self._opened)[0] or self._opened(sides[0][0])).info()
        studies = [with_commands(self._opened(given), commands) for given, commands in sides]
        if job == "compare":
            return function_of(job)(*studies, reroute=True, progress=self._progress)
        return function_of(job)(*studies, progress=self._progress)


def _state(settings: Any) -> str:
    """It changes with any setting, and with any file that they name."""
    named = [Path(name) for name in file_names(settings) if os.path.exists(name)]  # noqa: PTH110
    files = [file for path in named for file in (sorted(path.iterdir()) if path.is_dir() else [path]) if file.exists()]
    return repr([settings, [(file.stat().st_mtime_ns, file.stat().st_size) for file in files]])


def _kept(store: dict[str, Kept], most: int, key: str, make: Callable[[], Kept]) -> Kept:
    store[key] = store.pop(key) if key in store else make()
    if len(store) > most:
        del store[next(iter(store))]
    return store[key]


def _drawn(study: Study, points: list[list[float]], cost_per_km: float | None) -> dict[str, Any]:
    """A table that offers one new link, through these points between the nodes nearest to the first and the last."""
    network = study.physical
    if len(points) < 2 or cost_per_km is None:
        raise InputError("a new route needs two places and `cost_per_km`", "Give them.")
    require_not_negative(cost_per_km, "`cost_per_km`")
    source, target = (network.nodes[nearest_node(network, (x, y))[0]] for x, y in (points[0], points[-1]))
    if source is target:
        raise InputError(f"both ends of the route are nearest to {source.name}", "End it at another node.")
    line = (source.position or (0, 0), *((x, y) for x, y in points[1:-1]), target.position or (0, 0))
    cost = round(Tariff(cost_per_km).costs(Polylines.of(network.surface, [line]))[0], 2)
    (id,) = unique(["drawn route"], network.link_index)
    change = Change(id, "add-link", cost, source=source.id, target=target.id, geometry=line)
    return {"table": rows_as_csv(change_rows([change])), "cost": cost}
