"""The page's scripts as one script, and its style sheets as one."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

_FOLDER = Path(__file__).parent
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(.+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def script() -> str:
    """Each module follows those that it imports. They share one scope, so no two may declare the same name."""
    modules = {file.name: file.read_text("utf-8") for file in sorted((_FOLDER / "assets/scripts").glob("*.js"))}
    order = TopologicalSorter({name: _IMPORT.findall(text) for name, text in modules.items()}).static_order()
    own = "\n".join(_EXPORT.sub("", _IMPORT.sub("", modules[name])) for name in order)
    return f'{(_FOLDER / "vendor/leaflet.js").read_text("utf-8")}\n;(async () => {{\n"use strict";\n{own}}})();'


def style() -> str:
    own = (_FOLDER / f"assets/styles/{name}.css" for name in ("page", "map", "lists", "media"))
    return "\n".join(file.read_text("utf-8") for file in (_FOLDER / "vendor/leaflet.css", *own))
