"""A page's scripts as one script, and its style sheets as one."""

import re
from collections.abc import Iterable
from graphlib import TopologicalSorter
from pathlib import Path

_FOLDER = Path(__file__).parent
SCRIPTS = _FOLDER / "assets/scripts"
_IMPORT = re.compile(r'^import \{[^}]*\} from ".*/(.+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def joined(files: Iterable[Path]) -> str:
    """Each module follows those that it imports. They share one scope, so no two may declare the same name."""
    modules = {file.name: file.read_text("utf-8") for file in files}
    order = TopologicalSorter({name: _IMPORT.findall(text) for name, text in modules.items()}).static_order()
    own = "\n".join(_EXPORT.sub("", _IMPORT.sub("", modules[name])) for name in order)
    return f'(async () => {{\n"use strict";\n{own}}})();'


def script() -> str:
    return f"{(_FOLDER / 'vendor/leaflet.js').read_text('utf-8')}\n;{joined(sorted(SCRIPTS.glob('*.js')))}"


def style(*names: str) -> str:
    return "\n".join((_FOLDER / f"assets/styles/{name}.css").read_text("utf-8") for name in names)


def report_style() -> str:
    return f"{(_FOLDER / 'vendor/leaflet.css').read_text('utf-8')}\n{style('page', 'map', 'lists', 'media')}"
