"""The study file: a study's inputs and settings as TOML. It is strict: a misspelt key would move figures."""

import inspect
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sharedrisk.formats.fields import pairs_of
from sharedrisk.formats.files import FileName, Source
from sharedrisk.formats.limits import too_deep
from sharedrisk.hazards.settings import HazardSettings
from sharedrisk.model.errors import InputError, located, quoted, suggestion
from sharedrisk.model.paths import availability_in
from sharedrisk.model.settings import plain_types
from sharedrisk.study.hazards import HazardWithSettings
from sharedrisk.study.inputs import file_names
from sharedrisk.study.registry import COMMANDS
from sharedrisk.study.settings import OF_A_STUDY, parameters_of, setting_of

_FILES = ("network", "over", "demands", "credits", "tickets")
_BUILT_IN = ("topohub:", "builtin", "random-disk")
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "a text in quotes"}


def is_study_file(given: object) -> bool:
    return isinstance(given, str | os.PathLike) and os.fspath(given).lower().endswith(".toml")


def read_study_file(path: FileName) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """The arguments of the study, and those of each command that the file has a table for."""
    source = Source.open(path)
    try:
        document = tomllib.loads(source.text)
    except RecursionError:
        raise too_deep(source.name) from None
    except ValueError as error:
        remedy = "Correct it. Put a text, and above all a path with backslashes, in single quotes."
        raise InputError(f"it is not valid TOML ({error})", remedy, source.name) from None
    reader, analyses = _Reader(Path(path)), [name for name, command in COMMANDS.items() if command.is_analysis]
    # The command `hazard` has no table, since that name lists the hazards.
    tables = {name: document.pop(name) for name in analyses if name in document and name != "hazard"}
    for key in document:
        if key not in (known := [*_FILES, "changes", "options", "columns", "hazard"]):
            misplaced = key.replace("-", "_") in OF_A_STUDY
            remedy = "Put it under [options]." if misplaced else _hint(key, [*known, *analyses])
            raise InputError(f"there is no key {quoted(key)}", remedy, source.name)
    if "network" not in document:
        raise InputError("it names no network", 'Add a first line such as: network = "network.xlsx"', source.name)
    given: dict[str, Any] = {key: reader.file(key, document[key]) for key in _FILES if key in document}
    given["changes"] = [reader.file("changes", name) for name in _as_list(document.get("changes", []))]
    given["risk"] = [reader.hazard(n, entry) for n, entry in enumerate(_as_list(document.get("hazard", [])), 1)]
    given |= reader.settings("[options]", document.get("options", {}), OF_A_STUDY)
    if not isinstance(columns := document.get("columns", {}), dict):
        raise InputError(
            "[columns] is not a table", 'Write a line such as "Fee" = "monthly_charge" below it.', source.name
        )
    if columns:
        given["columns"] = [*given.get("columns", ()), *pairs_of(columns)]
    return given, {
        name: reader.settings(f"[{name}]", table, COMMANDS[name].parameters) for name, table in tables.items()
    }


def files_named_by(given: object) -> list[str]:
    """The inputs of a study file, and nothing for anything else."""
    if not is_study_file(given) or not os.path.isfile(str(given)):  # noqa: PTH113
        return []
    return list(file_names(read_study_file(str(given))))


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path = path

    def file(self, key: str, name: Any) -> str:
        """Relative to the study file."""
        if not isinstance(name, str) or not name or "\0" in name:
            raise InputError(f"{quoted(key)} is {quoted(name)}", "Give a file's name in quotes.", str(self.path))
        beside = self.path.parent / os.path.expanduser(name)  # noqa: PTH111
        return name if name.startswith(_BUILT_IN) and not os.path.exists(beside) else str(beside)  # noqa: PTH110

    def hazard(self, number: int, entry: Any) -> HazardWithSettings:
        place = f"[[hazard]] {number}"
        own = dict(entry) if isinstance(entry, dict) else {"source": entry}
        name = own.pop("source", None)
        settings = self.settings(place, own, parameters_of(HazardSettings), also=("source",))
        if name is None:
            raise InputError("it has no source", 'Add a line such as: source = "forecast.dat"', f"{self.path}, {place}")
        with located(f"{self.path}, {place}"):
            HazardSettings(**settings)
        return HazardWithSettings(self.file("source", name), settings)

    def settings(
        self, place: str, table: Any, parameters: Mapping[str, inspect.Parameter], also: tuple[str, ...] = ()
    ) -> dict[str, Any]:
        known = {name: parameter for name, parameter in parameters.items() if not setting_of(parameter).python_only}
        found = {}
        with located(f"{self.path}, {place}"):
            if not isinstance(table, dict):
                raise InputError("it is not a table", f"Write {place} on a line, and a setting on each line below.")
            for key, value in table.items():
                name = key.replace("-", "_")
                if name not in known:
                    remedy = "Put it at the top of the file." if name in _FILES else _hint(key, [*known, *also])
                    raise InputError(f"there is no key {quoted(key)}", remedy)
                if name in found:
                    raise InputError(f"{quoted(key)} is given twice", "Keep one.")
                is_list = setting_of(known[name]).repeated and not (
                    setting_of(known[name]).has_commas and type(value) is str
                )
                items = [self._value(key, item, known[name]) for item in (_as_list(value) if is_list else [value])]
                found[name] = items if is_list else items[0]
        return found

    def _value(self, key: str, value: Any, parameter: inspect.Parameter) -> Any:
        setting, kinds = setting_of(parameter), plain_types(parameter.annotation)
        if type(value) is int and abs(value) > 10**18:
            raise InputError(f"{quoted(key)} has more than 18 digits", "Correct it.")
        if setting.is_availability and isinstance(value, str):
            return availability_in(value)
        if type(value) is int and float in kinds and int not in kinds:
            return float(value)
        if type(value) not in kinds and not (isinstance(value, list) and list in kinds):
            wanted = " or ".join(words for kind, words in _KINDS.items() if kind in kinds)
            raise InputError(f"{quoted(key)} is {quoted(value)}", f"Give {wanted}.")
        # Some settings take either a file or a word, such as the name of a curve.
        may_be_word = setting.metavar != "FILE"
        if setting.is_file and isinstance(value, str) and (not may_be_word or os.path.exists(self.file(key, value))):  # noqa: PTH110
            return self.file(key, value)
        return value


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _hint(key: str, known: list[str]) -> str:
    return suggestion(key, known, f"The keys here are: {', '.join(dict.fromkeys(known))}.")
