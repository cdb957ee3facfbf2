"""A function for each command: a study is made of its arguments, and asked one question."""

import inspect
import time
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any

from sharedrisk.builtin import example
from sharedrisk.formats.networks.reading import NetworkSettings, load_network
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.settings import Setting
from sharedrisk.results.base import Result
from sharedrisk.study.hazards import RiskLike
from sharedrisk.study.inputs import INPUTS
from sharedrisk.study.methods import STUDY_OPTIONS, about, ask, new_run, resume
from sharedrisk.study.registry import COMMANDS, Command
from sharedrisk.study.settings import READING, RUNNING, RunSettings, among
from sharedrisk.study.signatures import declared
from sharedrisk.study.study import study_of
from sharedrisk.study.study_file import is_study_file

Parameter = inspect.Parameter

_SOURCES = Annotated[RiskLike, Setting("Hazard sources or risk tables.", "SOURCE...", repeated=True)]
_OF_A_STUDY = {"network", "risk", *STUDY_OPTIONS} - RUNNING.keys()


@cache
def parameters_of_command(command: Command) -> dict[str, Parameter]:
    own = {name: each for name, each in command.parameters.items() if each.kind is not Parameter.VAR_KEYWORD}
    if not command.is_analysis:
        return own | (STUDY_OPTIONS if len(own) < len(command.parameters) else {})
    inputs = {"network": INPUTS["network"], "risk": INPUTS["risk"]}
    if command.name == "assess":
        inputs["network"] = inputs["network"].replace(default=None)
    if command.name == "hazard":
        inputs["source"] = inputs.pop("risk").replace(name="source", annotation=_SOURCES)
    if command.name == "calibrate":
        return {"network": inputs["network"]} | own | READING | RUNNING
    return inputs | own | STUDY_OPTIONS


@cache
def function_of(name: str) -> Callable[..., Any]:
    command = COMMANDS[name]

    def analyse(given: dict[str, Any]) -> Result:
        started = time.monotonic()
        RunSettings(**among(given, RUNNING))
        if (source := given.pop("source", None)) is not None:
            given["risk"] = source
        inputs = {key: value for key, value in given.items() if key in _OF_A_STUDY and key not in command.parameters}
        return ask(study_of(inputs if "network" in given else example(inputs)), command, given, started)

    body = analyse if command.is_analysis else lambda given: command.function(**given)
    return declared(name, about(command), parameters_of_command(command).values(), command.result, body)


def _read_network(given: dict[str, Any]) -> Network:
    if is_study_file(given["network"]):
        return study_of(given).network
    return load_network(given["network"], NetworkSettings(**among(given, READING)))


def _risk_model(given: dict[str, Any]) -> RiskModel:
    study = study_of({key: value for key, value in given.items() if key in _OF_A_STUDY})
    run = new_run(study, given)
    resume(study, run, "risk_model")
    return study.risk_model(run)


read_network = declared(
    "read_network",
    "Read a file, a folder, a built-in name, a NetworkX graph, DataFrames, or anything with a __geo_interface__.",
    [INPUTS["network"], *READING.values()],
    Network,
    _read_network,
)
risk_model = declared(
    "risk_model",
    "Read and weigh risks once, for many calls. Pass the model wherever a function takes risks.",
    [INPUTS["network"], INPUTS["risk"], *STUDY_OPTIONS.values()],
    RiskModel,
    _risk_model,
)
FUNCTIONS = {"read_network": read_network, "risk_model": risk_model}
"""Those that are no commands."""
