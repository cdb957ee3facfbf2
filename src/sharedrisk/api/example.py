"""`example`: files to start from."""

import json
import os
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from sharedrisk.builtin import starter
from sharedrisk.formats.files import FileName, write_atomically
from sharedrisk.formats.rows import rows_as_csv
from sharedrisk.formats.sheets import as_xlsx
from sharedrisk.model.errors import InputError, listed
from sharedrisk.model.settings import Setting
from sharedrisk.results.base import Records, Result
from sharedrisk.results.view import View

_NAMES = {"network": "network.xlsx", "demands": "demands.csv", "hazard": "hazard.csv", "study": "study.toml"}
_NAMES |= {"survey": "survey.geojson", "contracts": "contracts.csv", "offers": "offers.csv"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Starter(Result):
    files: Mapping[str, Path]
    """Where each was written: `network`, `demands`, `hazard` and `study`; `survey`, `contracts` and `offers`."""

    def _json(self) -> dict[str, Any]:
        return {"files": {role: str(file) for role, file in self.files.items()}}

    def summary(self) -> str:
        return f"Wrote {self.files['study']}, with its files beside it"

    def tables(self) -> dict[str, Records]:
        return {"files": [{"role": role, "file": str(file)} for role, file in self.files.items()]}

    def view(self) -> View:
        command = shlex.join(["sharedrisk", "assess", str(self.files["study"])])
        advice = "Its figures are made up. Run it as it is, and then put in your own:"
        return View("Example", self.summary(), closing=[advice, "", f"  {command}"])


def example(
    directory: Annotated[FileName, Setting("It is made if need be. No file is overwritten.", "DIR")],
) -> Starter:
    """Write a study of a surveyed map with contracts and offers, and forms for a network, demands and a hazard.

    >>> import sharedrisk, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [file.name for file in sharedrisk.example(folder).files.values()]
    ['network.xlsx', 'demands.csv', 'hazard.csv', 'study.toml', 'survey.geojson', 'contracts.csv', 'offers.csv']
    """
    folder = Path(directory)
    files = {role: folder / name for role, name in _NAMES.items()}
    if present := [file.name for file in files.values() if os.path.lexists(file)]:
        raise InputError(
            f"it already holds {listed(present)}", "Name another folder: nothing is overwritten.", str(folder)
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"this folder cannot be made ({error.strerror})", "Name another.", str(folder)) from None
    write_atomically(files["network"], as_xlsx(starter.workbook()))
    write_atomically(files["demands"], rows_as_csv(starter.DEMANDS))
    write_atomically(files["hazard"], rows_as_csv(starter.HAZARD))
    write_atomically(files["study"], starter.STUDY)
    write_atomically(files["survey"], json.dumps(starter.survey()))
    write_atomically(files["contracts"], rows_as_csv(starter.CONTRACTS))
    write_atomically(files["offers"], rows_as_csv(starter.OFFERS))
    return Starter(network=starter.network(), files=files)
