"""True availability and proven safest routes for networks whose links fail together.

Each command is a function of the same name. Names are imported on first use, so that `help` answers at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

if TYPE_CHECKING:
    from sharedrisk.api.public import *  # noqa: F403
    from sharedrisk.api.typed import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name.startswith("_") and name != "__all__":
        raise AttributeError(name)
    try:
        return getattr(import_module("sharedrisk.api.public"), name)
    except AttributeError:
        raise AttributeError(f"module 'sharedrisk' has no attribute {name!r}") from None


def __dir__() -> list[str]:
    return [*import_module("sharedrisk.api.public").__all__, "__version__"]
