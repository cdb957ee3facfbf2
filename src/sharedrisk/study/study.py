"""A study: a network, its hazards, its demands and the assumptions, read once and asked many questions."""

import inspect
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from sharedrisk.formats.files import FileName
from sharedrisk.formats.networks.reading import NetworkLike
from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import InputError
from sharedrisk.model.layers import layered
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskModel, RiskTable
from sharedrisk.model.weighing import DEFAULT_REPAIR_HOURS, weigh
from sharedrisk.study.hazards import RiskLike, idle_assumptions, struck
from sharedrisk.study.inputs import INPUTS, ChangesLike, DemandsLike, Inputs, as_list, demands_on, overridden
from sharedrisk.study.methods import new_run
from sharedrisk.study.run import Run
from sharedrisk.study.settings import OF_A_STUDY, SHARED, WEIGHING, Assumptions, among
from sharedrisk.study.signatures import declared
from sharedrisk.study.study_file import is_study_file, read_study_file
from sharedrisk.study.subject import Subject

if TYPE_CHECKING:
    from sharedrisk.api.typed import Methods
else:
    from sharedrisk.study.methods import Methods


def _initialise(given: dict[str, Any]) -> None:
    study = given.pop("self")
    vars(study).update(vars(study_of(given)))


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Study(Subject, Methods):
    """A network with its hazards, demands and assumptions. It has a method for each command, and never changes.

    >>> study = Study("topohub:sndlib/polska", km_per_cut=300)
    >>> study.route("Gdansk", "Krakow", paths=2).routes[0].optimal
    True
    """

    _models: dict[int, RiskModel] = field(metadata={"cache": True})

    if TYPE_CHECKING:

        def __init__(self, network: "NetworkLike | Study", risk: RiskLike = None, **settings: Any) -> None: ...

    else:
        __init__ = declared(
            "Study.__init__",
            "Read the inputs. Each setting means what the command line's option of that name does.",
            [inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY), *INPUTS.values(), *OF_A_STUDY.values()],
            None,
            _initialise,
        )

    @classmethod
    def load(cls, path: FileName) -> "Study":
        """Read a study file. Its paths are relative to it."""
        return _from_file(path, {})

    def with_changes(self, *changes: ChangesLike) -> "Study":
        """The same study with these further changes: `Change` objects, or files and DataFrames that list them."""
        return self.with_settings(changes=[each for given in changes for each in as_list(given)])

    def with_settings(self, **settings: Any) -> "Study":
        """The same study with some of the arguments of `Study` replaced. Only what they touch is read again."""
        if unknown := settings.keys() - OF_A_STUDY.keys() - INPUTS.keys():
            raise TypeError(f"with_settings() got an unexpected keyword argument {min(unknown)!r}")
        return _assembled(self._inputs.with_settings(settings)) if settings else self

    def __repr__(self) -> str:
        names = ", ".join(source.name for source in self.sources) or "no hazard"
        return f"<Study of {self.network!r} under {names}>"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_models": {}}

    def tables(self, run: Run | None = None) -> list[RiskTable]:
        """Each source's risks on the physical network."""
        run = run or new_run(self, {})
        run.has_weighed = True
        return [struck(source, self._inputs.fibres, self.physical, run.work) for source in self.sources]

    def risk_model(self, run: Run | None = None) -> RiskModel:
        """All risks, everyday cuts among them, weighed for the searches. Hazards are struck on the first call only."""
        run = run or new_run(self, {})
        if not run.has_weighed:
            run.foresee(len(self.network.links), bool(self.sources) and run.seed not in self._models)
        if run.seed not in self._models:
            self._models[run.seed] = self._weighed(run)
        model, run.has_weighed = self._models[run.seed], True
        run.note(*model.warnings)
        for name, reason in idle_assumptions(self.assumptions, model).items():
            run.note_idle([name], reason)
        return model

    def demands_for(self, given: DemandsLike | None, run: Run | None = None) -> Demands | None:
        """The demands that a call gave, or else the study's own, if there are any."""
        found = self.demands if given is None else demands_on(given, self._inputs, self.network)
        if run:
            run.note(*found.warnings if found else ())
            run.demands = found
        return found

    def risks_on(self, network: Network, run: Run | None = None) -> RiskModel:
        """The same hazards and assumptions on a variant of the physical network."""
        run = run or new_run(self, {})
        tables = [struck(source, self._inputs.fibres, network, run.work) for source in self.sources]
        return self._weigh(network, tables, run.seed)

    def without_hazards(self, network: Network) -> RiskModel:
        """The same assumptions on a variant of the physical network."""
        return weigh(network, [], **replace(self.assumptions, rate=None).on(self._inputs.fibres))

    def _weigh(self, network: Network, tables: list[RiskTable], seed: int = 0) -> RiskModel:
        return weigh(network, tables, seed=seed, **self.assumptions.on(self._inputs.fibres, tables))

    def _weighed(self, run: Run) -> RiskModel:
        if isinstance(model := self._inputs.given.get("risk"), RiskModel):
            return model
        assumed = self.assumptions
        model = self._weigh(self.physical, self.tables(run), run.seed)
        if not self.layers:
            return model
        own_cuts = not model.per_event and assumed.cuts in ("auto", "file")
        return self.layers.carry(model, own_cuts, assumed.repair_hours or DEFAULT_REPAIR_HOURS)


def study_of(given: dict[str, Any]) -> Study:
    """The study that these arguments describe. A study or a study file in the network's place is overridden by them."""
    network, rest = given["network"], {name: value for name, value in given.items() if name != "network"}
    if isinstance(network, Study):
        return network.with_settings(**rest)
    return _from_file(network, rest) if is_study_file(network) else _assembled(Inputs.read(given, {}))


def on_network(study: Study, network: Network) -> Study:
    """The same hazards and assumptions on a variant of its only layer, with no demands."""
    return _altered(study, network=network, physical=network, demands=None, _models={})


def with_commands(study: Study, commands: Mapping[str, Mapping[str, Any]]) -> Study:
    """The same study, whose risks stay weighed, with other arguments for single commands."""
    return _altered(study, _inputs=replace(study._inputs, commands=commands))


def _altered(study: Study, **fields: Any) -> Study:
    twin = object.__new__(Study)
    vars(twin).update(vars(study) | fields)
    return twin


def _from_file(path: FileName, overrides: Mapping[str, Any]) -> Study:
    given, commands = read_study_file(path)
    changes = {"changes": given["changes"] + as_list(overrides.get("changes"))}
    try:
        return _assembled(Inputs.read(overridden(given, overrides) | changes, commands, os.fspath(path)))
    except InputError as error:
        error.where = error.where or ("" if overrides else os.fspath(path))
        raise


def _assembled(parts: Inputs) -> Study:
    given, physical = parts.given, parts.changed(False)
    layers = None if parts.top is parts.fibres else layered(parts.changed(True), physical)
    network = layers.logical if layers else physical
    if isinstance(model := given.get("risk"), RiskModel):
        _require_usable(model, network, given, bool(parts.changes))
    study = object.__new__(Study)
    vars(study).update(
        network=network,
        physical=physical,
        sources=parts.sources,
        demands=demands_on(given["demands"], parts, network) if "demands" in given else None,
        changes=tuple(change for _, changes, _ in parts.changes for change in changes),
        assumptions=Assumptions(**among(given, WEIGHING)),
        settings=among(given, SHARED),
        warnings=(*network.warnings, *(note for *_, notes in parts.changes for note in notes), *parts.hazard_notes),
        layers=layers,
        _inputs=parts,
        _models={},
    )
    return study


def _require_usable(model: RiskModel, network: Network, given: Mapping[str, Any], is_changed: bool) -> None:
    if weighing := among(given, WEIGHING):
        raise InputError(f"{min(weighing)} cannot change a finished RiskModel", "Pass it to risk_model instead.")
    if is_changed:
        raise InputError("`change` cannot alter a finished RiskModel", "Give the hazards that it was made from.")
    if model.network is not network and (model.network.nodes, model.network.links) != (network.nodes, network.links):
        raise InputError("the RiskModel was made for another network", "Pass its own network, or make it again.")
