"""What a study is about."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sharedrisk.hazards.source import HazardSource
from sharedrisk.model.changes import Change
from sharedrisk.model.demands import Demands
from sharedrisk.model.layers import Layers
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskModel
from sharedrisk.study.inputs import Inputs
from sharedrisk.study.settings import Assumptions


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Subject:
    network: Network
    """With the changes made. Of two layers, the logical one."""
    physical: Network
    """What hazards strike: the same, unless there are two layers."""
    sources: tuple[HazardSource, ...]
    demands: Demands | None
    changes: tuple[Change, ...]
    assumptions: Assumptions
    settings: Mapping[str, Any]
    """The shared settings that were given."""
    warnings: tuple[str, ...]
    layers: Layers | None
    _inputs: Inputs

    @property
    def has_risks(self) -> bool:
        """Whether a hazard, a risk table or a finished model was given."""
        return bool(self.sources) or not self.can_change

    @property
    def can_change(self) -> bool:
        """A finished `RiskModel` no longer knows what it was made from."""
        return not isinstance(self._inputs.given.get("risk"), RiskModel)
