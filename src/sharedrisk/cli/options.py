"""A command's arguments and flags, made from the settings that its function declares."""

import inspect
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import typer

from sharedrisk.cli.flags import flag, with_flags
from sharedrisk.model.errors import InputError
from sharedrisk.model.paths import availability_in
from sharedrisk.model.settings import plain_types
from sharedrisk.study.settings import GROUPS, setting_of

Parameter = inspect.Parameter

_PANELS = {name: panel for panel, group in GROUPS.items() for name in group}
_PANELS |= {"risk": "Risks", "over": "Network", "changes": "Network"}
_SPECIAL = (
    *("rate", "cuts", "per_event", "over", "lengths", "edges", "restoration", "repair_times", "method", "strategy"),
    *("law", "cumulative", "max_radius", "cell_km", "weighted", "depth", "simulated_years", "damage_seed"),
)
_PANELS |= dict.fromkeys(_SPECIAL, "For specialists")
_OUTPUT = "Write the result, in the format that the extension names."
_FULL = "Print every table, row and note."
_JSON = "Print one JSON object instead of tables."


def command_line(parameters: Mapping[str, Parameter], writes_files: bool) -> Iterator[Parameter]:
    """What Typer reads. Anything that is not given is None, so that a study file or a default can stand for it."""
    for name, parameter in sorted(parameters.items(), key=lambda item: item[0] in _SPECIAL):
        setting, kinds = setting_of(parameter), plain_types(parameter.annotation)
        if setting.python_only:
            continue
        kind: Any = list[str] if setting.repeated else str if str in kinds else _simplest(kinds)
        about: dict[str, Any] = {"metavar": setting.metavar, "help": with_flags(setting.help), "show_default": False}
        if setting.is_availability:
            about |= {"parser": _availability, "help": f"{about['help']} As in 0.99999 or 99.999%."}
        is_required = parameter.default is Parameter.empty and not setting.repeated
        if _is_argument(name, parameter):
            about["metavar"] = setting.metavar if is_required else f"[{setting.metavar}]"
            yield _parameter(name, kind, typer.Argument(**about), is_required)
        else:
            # Where no radius of the command's own is in the way, the storms' radius has that shorter name too.
            aliases = ["--radius"] if name == "storm_radius" and "radius" not in parameters else []
            option = typer.Option(flag(setting.name or name), *aliases, rich_help_panel=_PANELS.get(name), **about)
            yield _parameter(name, kind, option, is_required)
    if writes_files:
        yield _parameter(
            "to", str, typer.Option("--output", "-o", metavar="FILE", help=_OUTPUT, rich_help_panel="Output")
        )
    yield _parameter("full", bool, typer.Option("--full", help=_FULL, rich_help_panel="Output"))
    yield _parameter("json", bool, typer.Option("--json", help=_JSON, rich_help_panel="Output"))


def given_by(values: Mapping[str, Any], parameters: Mapping[str, Parameter]) -> dict[str, Any]:
    """The arguments for the function. A repeated flag that takes lists with commas makes one such list."""
    given = {name: value for name, value in values.items() if value is not None and value is not False and value != []}
    return {
        name: ",".join(value) if setting_of(parameters[name]).has_commas else value for name, value in given.items()
    }


def _is_argument(name: str, parameter: Parameter) -> bool:
    """Risks, and lists that have a flag's name of their own, are flags even where Python takes them by position."""
    return parameter.kind is not Parameter.KEYWORD_ONLY and name != "risk" and not setting_of(parameter).name


def _simplest(kinds: set[type]) -> type:
    return next((kind for kind in (bool, float, int) if kind in kinds), str)


def _parameter(name: str, kind: Any, how: Any, is_required: bool = False) -> Parameter:
    default = Parameter.empty if is_required else False if kind is bool else None
    annotation = Annotated[kind if is_required or kind is bool else kind | None, how]  # type: ignore[valid-type]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _availability(text: str) -> float:
    try:
        return availability_in(text)
    except InputError as error:
        raise typer.BadParameter(error.remedy) from None
