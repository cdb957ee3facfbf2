"""Settings spelled as flags."""

import re
import shlex

_OWN_NAMES = {"start": "FROM", "end": "TO", "origins": "--from", "destinations": "--to", "changes": "--change"}
_OWN_NAMES["columns"] = "--column"
_NAMED = re.compile(r'"(?:[^"\\]|\\.)*"|`(?:([a-z]+)\()?([a-z][a-z_]*)(?:=([^`]*?))?(?(1)\))`')
"""A user's quoted text, which stays as it is; or a setting, perhaps with a value, perhaps inside a command's call."""


def flag(name: str) -> str:
    return _OWN_NAMES.get(name) or f"--{name.replace('_', '-')}"


def with_flags(text: str) -> str:
    """
    >>> with_flags('Pass `km_per_cut` or `cuts=none` to `srlg(nodes)`, for the link "`x`".')
    'Pass --km-per-cut or --cuts none to `srlg --nodes`, for the link "`x`".'
    """
    return _NAMED.sub(_as_flag, text) if "`" in text else text


def _as_flag(match: re.Match[str]) -> str:
    command, name, value = match.groups()
    if name is None:
        return match[0]
    if value and name == "columns":
        value = shlex.quote(value)
    words = flag(name) + (f" {value}" if value and value != "True" else "")
    return f"`{command} {words}`" if command else words
