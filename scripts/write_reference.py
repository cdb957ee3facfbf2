"""Writes the manual's lists of commands and of headings, from what the code declares.

Run `python -m scripts.write_reference` after changing any of those.
"""

import inspect
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from typer.main import get_command

from sharedrisk.cli.flags import with_flags
from sharedrisk.cli.main import application
from sharedrisk.formats.fields import END, END_WORDS, START, START_WORDS, TABLES
from sharedrisk.formats.headings import Field
from sharedrisk.study.registry import COMMANDS, Command

PAGE = Path(__file__).parents[1] / "docs" / "commands.md"
HEADINGS = PAGE.with_name("headings.md")

_HEAD = """\
<!-- Written by scripts/write_reference.py. -->
# Commands

`NETWORK` is a [file or folder](formats.md#networks), a [study file](formats.md#the-study-file), or a name such as
`topohub:sndlib/germany50`. A node is given by id or name, in any letter case; put double quotes around one that holds a
comma. An availability is written 0.99999 or 99.999%. An option that changes nothing gets a note.
`sharedrisk --install-completion` sets up Tab completion."""
_HEADINGS_HEAD = """\
<!-- Written by scripts/write_reference.py. -->
# Headings

Letter case and punctuation do not matter, so `A-End` is `a_end`. A unit or a currency may follow, as in `MRC (USD)`.
A ticket's start and end may be followed by `date`, `time`, `at` or `utc`. For any other heading, see
[saying what a column is](formats.md#saying-what-a-column-is)."""
_SPELLING = " As in 0.99999 or 99.999%."


def _options(parameters: Iterable[Any]) -> list[Any]:
    return [each for each in parameters if each.param_type_name == "option"]


def _line(option: Any) -> str:
    usage = " ".join(filter(None, [", ".join(option.opts), option.metavar]))
    return f"- `{usage}`: {option.help.removesuffix(_SPELLING)}"


def _section(command: Command, parameters: list[Any], shared: set[str], first_seen: dict[str, str]) -> str:
    """An option that an earlier command has too is only named."""
    arguments = [each.metavar for each in parameters if each.param_type_name == "argument"]
    summary = with_flags(inspect.cleandoc(command.function.__doc__ or "").partition("\n")[0])
    lines, repeated = [], dict[str, list[str]]()
    for option in _options(parameters):
        if (line := _line(option)) in shared:
            continue
        if (first := first_seen.setdefault(line, command.name)) == command.name:
            lines.append(line)
        else:
            repeated.setdefault(first, []).append(f"`{option.opts[0]}`")
    lines += [f"- {', '.join(flags)}: as for [`{first}`](#{first})." for first, flags in repeated.items()]
    usage = " ".join(["sharedrisk", command.name, *arguments])
    return "\n\n".join(filter(None, [f"## {command.name}", f"`{usage}`. {summary}", "\n".join(lines)]))


def reference() -> str:
    group: Any = get_command(application())
    parameters = {name: group.commands[name].params for name in COMMANDS}
    # The storms' radius has a second, shorter flag wherever that is free.
    in_panels = [each for own in parameters.values() for each in _options(own) if each.rich_help_panel]
    uses = Counter(each.help for each in in_panels)
    common = [each for each in in_panels if uses[each.help] > len(COMMANDS) / 2]
    first_seen: dict[str, str] = {}
    parts = [_section(COMMANDS[name], own, set(map(_line, common)), first_seen) for name, own in parameters.items()]
    parts += ["## Shared options", "`calibrate` takes no risks or hazards, and `example` only `--json`."]
    panels: dict[str, dict[str, str]] = {}
    for option in common:
        panels.setdefault(option.rich_help_panel, {}).setdefault(option.name, _line(option))
    parts += [f"### {panel}\n\n" + "\n".join(lines.values()) for panel, lines in panels.items()]
    return "\n\n".join([_HEAD, *parts]) + "\n"


def headings() -> str:
    parts = [_HEADINGS_HEAD]
    for table, fields in TABLES.items():
        rows = [f"| `{_spellings(each)[0]}` | {', '.join(_spellings(each)[1:])} | {each.about} |" for each in fields]
        parts.append("\n".join([f"## {table.capitalize()}\n", "| field | also | meaning |", "|---|---|---|", *rows]))
    return "\n\n".join(parts) + "\n"


def _spellings(field: Field) -> list[str]:
    """Without the endings of times, and the names that a Shapefile cuts short."""
    words = START_WORDS if field is START else END_WORDS if field is END else field
    return [
        name
        for name in words
        if len(name) != 10 or not any(o.startswith(name) and o != name for o in words) or name == words[0]
    ]


if __name__ == "__main__":
    HEADINGS.write_text(headings(), "utf-8")
    PAGE.write_text(reference(), "utf-8")
