"""A page of the manual whose marked blocks a command rewrites."""

import re
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path


class Page:
    """A block runs from `<!-- MARKER: NAME -->` to `<!-- end -->`, and holds what NAME.run() returns."""

    def __init__(self, path: Path, marker: str) -> None:
        self._path = path
        self._block = re.compile(rf"(<!-- {marker}: (\w+) -->\n)(.*?)(<!-- end -->)", re.DOTALL)

    def blocks(self) -> dict[str, str]:
        return {name: text for _, name, text, _ in self._block.findall(self._path.read_text("utf-8"))}

    def rewrite(self, name: str, text: str) -> None:
        page = self._block.sub(
            lambda m: f"{m[1]}{text}\n{m[4]}" if m[2] == name else m[0], self._path.read_text("utf-8")
        )
        self._path.write_text(page, "utf-8")

    def renew(self, package: str, wanted: Sequence[str], overview: str, describe: Callable[[], str]) -> None:
        """Run the wanted modules, or all that have a block. `describe` renews `overview`, which has no module."""
        known = [name for name in self.blocks() if name != overview]
        if unknown := [name for name in wanted if not find_spec(f"{package}.{name}")]:
            sys.exit(f"Unknown: {', '.join(unknown)}. Choose a module of {package}, such as: {', '.join(known)}.")
        for name in wanted or known:
            text = import_module(f"{package}.{name}").run()
            print(f"{name}\n{text}\n", flush=True)
            self.rewrite(name, text)
            self.rewrite(overview, describe())
