"""Writes the commands' types for type checkers and editors, which cannot see signatures that are made at run time.

Run `python -m scripts.write_stubs` after changing an argument or a setting.
"""

import inspect
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

import sharedrisk
from sharedrisk.study.methods import STUDY_OPTIONS
from sharedrisk.study.registry import COMMANDS
from sharedrisk.study.settings import RUNNING

STUB = Path(sharedrisk.__file__).parent / "api" / "typed.pyi"

_GROUPS = {"_RunOptions": RUNNING, "_Options": STUDY_OPTIONS}
_SHORTEST_ALIAS = 60


class _Writer:
    def __init__(self) -> None:
        self.imports = {"from typing import TypedDict, Unpack, overload"}
        self.aliases: dict[str, str] = {}

    def name(self, kind: Any) -> str:
        if kind is None or kind is type(None):
            return "None"
        origin, parts = get_origin(kind), get_args(kind)
        if origin in (Union, UnionType):
            return " | ".join(dict.fromkeys(map(self.name, parts)))
        if origin is Literal:
            return f"{self._imported('typing', 'Literal')}[{', '.join(map(repr, parts))}]"
        if isinstance(kind, list):
            return f"[{', '.join(map(self.name, kind))}]"
        if origin:
            return f"{self.name(origin)}[{', '.join(map(self.name, parts))}]"
        return "..." if kind is ... else self._imported(kind.__module__, kind.__name__)

    def _imported(self, module: str, name: str) -> str:
        self.imports |= set() if module == "builtins" else {f"from {module} import {name}"}
        return name

    def annotation(self, parameter: inspect.Parameter) -> str:
        """A long union is written once, under the name of the first argument that takes it."""
        takes_study = parameter.name == "network" and parameter.kind is not parameter.KEYWORD_ONLY
        text = self.name(parameter.annotation | sharedrisk.Study if takes_study else parameter.annotation)
        if len(text) < _SHORTEST_ALIAS:
            return text
        alias = f"_{parameter.name.title().replace('_', '')}"
        while alias in self.aliases.values() and text not in self.aliases:
            alias += "_"
        return self.aliases.setdefault(text, alias)

    def group(self, name: str, parameters: Iterable[inspect.Parameter]) -> str:
        plain = [each.replace(annotation=get_args(each.annotation)[0]) for each in parameters]
        return f"class {name}(TypedDict, total=False):\n" + "".join(f" {p.name}: {self.annotation(p)}\n" for p in plain)

    def function(self, name: str, signature: inspect.Signature, indent: str = "") -> str:
        parameters = dict(signature.parameters)
        group = next((key for key in reversed(_GROUPS) if _GROUPS[key].keys() <= parameters.keys()), None)
        words = []
        for each in parameters.values():
            if each.kind is each.KEYWORD_ONLY and group and each.name in _GROUPS[group]:
                continue
            if each.kind is each.KEYWORD_ONLY and "*" not in words:
                words.append("*")
            default = "" if each.default is each.empty else " = ..."
            words.append("self" if each.name == "self" else f"{each.name}: {self.annotation(each)}{default}")
        if group:
            words.append(f"**settings: Unpack[{group}]")
        return f"{indent}def {name}({', '.join(words)}) -> {self.name(signature.return_annotation)}: ...\n"

    def overloads(self, name: str) -> str:
        """The two ends of a connection may follow the network at once."""
        signature = inspect.signature(getattr(sharedrisk, name))
        if "start" not in signature.parameters:
            return self.function(name, signature)
        network, risk, start, end, *rest = signature.parameters.values()
        ends = [each.replace(default=each.empty, annotation=str | int) for each in (start, end)]
        short = signature.replace(parameters=[network, *ends, risk.replace(kind=risk.KEYWORD_ONLY), *rest])
        return "".join(f"@overload\n{self.function(name, each)}" for each in (short, signature))


def stub() -> str:
    writer, names = _Writer(), [*COMMANDS, "read_network", "risk_model"]
    groups = [writer.group(name, group.values()) for name, group in _GROUPS.items()]
    functions = list(map(writer.overloads, names))
    methods = [
        writer.function(name, inspect.signature(getattr(sharedrisk.Study, name)), " ")
        for name, command in COMMANDS.items()
        if command.is_method
    ]
    aliases = [f"{alias}: TypeAlias = {text}\n" for text, alias in writer.aliases.items()]
    head = ["# Written by scripts/write_stubs.py.", "from typing import TypeAlias", *sorted(writer.imports)]
    text = "\n".join([*head, f"__all__ = {sorted(names)}", *aliases, *groups, *functions, "class Methods:", *methods])
    for step in (["check", "--fix-only", "--select", "I"], ["format"]):
        command = [sys.executable, "-m", "ruff", *step, "--quiet", "--stdin-filename", str(STUB), "-"]
        text = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    return text


if __name__ == "__main__":
    STUB.write_text(stub(), "utf-8")
