"""What one contract risks: the chance of a breach, and the credits to expect."""

import math
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from sharedrisk.model.availability import LinkPaths
from sharedrisk.model.errors import InputError
from sharedrisk.outages.drawing import TILTED, Agenda, WindowModel
from sharedrisk.outages.index import EventIndex
from sharedrisk.outages.kinds import EventKinds, event_kinds
from sharedrisk.outages.repairs import RepairTimes
from sharedrisk.outages.sampling import AS_THEY_COME, Samples, SamplingPlan, Sweep, sample_windows
from sharedrisk.outages.terms import Contract
from sharedrisk.outages.windows import MOST_PATHS, window_model
from sharedrisk.runtime.arrays import Floats, Ints
from sharedrisk.runtime.jit import brief_kernel, helper
from sharedrisk.runtime.work import Work, spans

_own = threading.local()
_CHUNK = 16
_SLACK = 1, 1, 2
"""Credits may have twice the error of a breach."""


class Accuracy(NamedTuple):
    """Sampling stops at this relative standard error, or after about so many events."""

    error: float
    most_events: int
    first_samples: int = 1500


FINE, COARSE = Accuracy(0.002, 6_000_000), Accuracy(0.01, 150_000)
_HURRIED_EVENTS, _LEAST_HURRIED, _MOST_HURRIED = 500_000, 100, 2000
"""Once the time is up: for all circuits together, and the least and the most for each."""
_BY_CIRCUITS = {5: FINE, 50: Accuracy(0.005, 1_000_000), 10_000: COARSE}
"""Up to so many circuits are sampled more finely."""
_FOR_MANY = Accuracy(0.03, 30_000, 300)


class Sampled(NamedTuple):
    value: float
    error: float = 0.0
    """One standard error."""


@dataclass(frozen=True)
class ContractRisk:
    """Figures that the contract gives no terms for are 0."""

    breach: Sampled
    """The chance that one window misses the target."""
    breach_in_year: Sampled
    credit: Sampled
    """Expected in a year."""
    credit_without_disasters: Sampled
    credit_by_kind: Floats = field(default_factory=lambda: np.zeros(0), compare=False)
    """For each of its `event_kinds`, the part in `credit` for a unit of rate. A window's is shared by downtime."""
    kind_keys: Ints = field(default_factory=lambda: np.zeros(0, np.int64), compare=False)


_NO_RISK = ContractRisk(Sampled(0.0), Sampled(0.0), Sampled(0.0), Sampled(0.0))


def accuracy_for(circuits: int) -> Accuracy:
    return next((each for most, each in _BY_CIRCUITS.items() if circuits <= most), _FOR_MANY)


def contract_risks(
    index: EventIndex,
    circuits: Sequence[tuple[LinkPaths, Contract]],
    law: RepairTimes,
    work: Work,
    seed: int = 0,
    wanted: Accuracy | None = None,
) -> list[ContractRisk]:
    accuracy = wanted or accuracy_for(len(circuits))
    hurried = Accuracy(1.0, min(max(_HURRIED_EVENTS // (len(circuits) or 1), _LEAST_HURRIED), _MOST_HURRIED))

    def weigh(chunk: slice) -> list[ContractRisk]:
        return [
            contract_risk(index, paths, contract, law, hurried if work.is_over() else accuracy, seed)
            for paths, contract in circuits[chunk]
        ]

    chunks = spans(len(circuits), _CHUNK if accuracy.error >= COARSE.error else 1)
    return [risk for part in work.map("Weighing contracts", weigh, chunks, anytime=True) for risk in part]


def contract_risk(
    index: EventIndex,
    paths: LinkPaths,
    contract: Contract,
    law: RepairTimes = "lognormal",
    accuracy: Accuracy = COARSE,
    seed: int = 0,
) -> ContractRisk:
    """The same paths, events and seed give the same figures. With no paths, every window is lost whole."""
    if len(paths) > MOST_PATHS:
        cause = f"a breach cannot be worked out for a connection of {len(paths)} paths"
        raise InputError(cause, f"Give at most {MOST_PATHS}.")
    if not paths:
        hours, money = contract.credit_steps()
        breach = Sampled(float(contract.availability is not None))
        credit = Sampled(float(money[hours < contract.window_hours].sum()) * contract.windows_per_year)
        return ContractRisk(breach, breach, credit, credit)
    kinds, stream = event_kinds(index, paths), (seed, *stream_of(paths))
    risk = _sampled(kinds, contract, law, accuracy, stream, contract.allowed_hours)
    rest = risk.credit_without_disasters
    if not (risk.credit.value and kinds.is_disaster.any()) or rest.error < 3 * accuracy.error * rest.value:
        return risk
    # Disasters have crowded the other causes out of the samples.
    rest = _sampled(kinds.without_disasters(), contract, law, accuracy, stream, np.inf).credit
    return replace(risk, credit_without_disasters=min(rest, risk.credit))


def expected_credit(
    index: EventIndex, paths: LinkPaths, contract: Contract, law: RepairTimes = "lognormal", seed: int = 0
) -> float:
    """The `credit` of `contract_risk` alone, in less time."""
    if not 0 < len(paths) <= MOST_PATHS:
        return contract_risk(index, paths, contract).credit.value
    kinds, stream = event_kinds(index, paths), (seed, *stream_of(paths))
    return _sampled(kinds, contract, law, COARSE, stream, np.inf).credit.value


def stream_of(paths: LinkPaths) -> tuple[int, ...]:
    """Circuits with the same stream draw the same random numbers. It stays as it is when others change."""
    return tuple(map(len, paths))


def _sampled(
    kinds: EventKinds,
    contract: Contract,
    law: RepairTimes,
    accuracy: Accuracy,
    seed: tuple[int, ...],
    allowed: float,
) -> ContractRisk:
    step_hours, step_money = contract.credit_steps()
    limit = allowed if allowed < np.inf else step_hours.min(initial=np.inf)
    if limit == np.inf or np.bitwise_or.reduce(kinds.mask, initial=0) + 1 < 1 << kinds.paths:
        return _NO_RISK
    model, ways = window_model(kinds, law, contract.window_hours, limit)
    if not len(ways):
        return _NO_RISK
    windows = contract.windows_per_year
    plan, rng = SamplingPlan(ways, allowed, step_hours, step_money), _generator(seed)
    events = kinds.paths + float(model.rate[0].sum() * model.window + model.weight[0].sum())
    most = max(int(accuracy.most_events / events), 4 * len(ways))
    samples = _draw(rng, model, plan, windows, min(accuracy.first_samples, most))
    while True:
        breach, in_year, credit, _ = found = _estimates(samples, plan, windows)
        errors = [error / value / slack for (value, error), slack in zip(found, _SLACK, strict=False) if value]
        is_unseen = (allowed < np.inf and not breach.value) or not errors
        wanted = len(samples.weight) * (8 if is_unseen else (max(errors) / accuracy.error) ** 2)
        if min(wanted, most) <= len(samples.weight):
            break
        more = _draw(rng, model, plan, windows, int(min(1.05 * wanted, most)) - len(samples.weight))
        joined: list[Any] = [np.concatenate(parts) for parts in zip(samples[:-1], more[:-1], strict=True)]
        samples = Samples._make([*joined, samples.blame + more.blame])
    per_rate = samples.blame * credit.value / (samples.blame.sum() or 1.0) / kinds.rate
    return ContractRisk(breach, in_year, credit, found[-1], per_rate, kinds.key)


def _generator(seed: tuple[int, ...]) -> np.random.Generator:
    """As `default_rng`, until this thread asks again. To make one and hand it to Numba holds the GIL for long."""
    if not hasattr(_own, "generator"):
        _own.generator = np.random.default_rng()
    _own.generator.bit_generator.state = _state_of(seed)
    return _own.generator


@lru_cache(maxsize=50_000)
def _state_of(seed: tuple[int, ...]) -> Mapping[str, Any]:
    return np.random.default_rng(seed).bit_generator.state


def _draw(rng: np.random.Generator, model: WindowModel, plan: SamplingPlan, windows: int, count: int) -> Samples:
    count += -count % len(plan.ways)
    room = 100 + 2 * int(model.rate[TILTED].sum() * model.window * windows + 3 * model.weight[TILTED].sum())
    kinds, paths = len(model.mask), model.paths
    agenda = Agenda(np.empty(room), np.empty(room), _integers(room), _integers(room), _integers(1))
    ratios = np.zeros(len(model.level) + 2)
    sweep = Sweep(np.zeros(paths), _integers(paths), np.zeros(kinds), np.zeros(windows), np.zeros(kinds), ratios)
    samples = Samples(np.empty(count), np.empty(count), np.empty((count, 2)), _integers(count, 2), np.zeros(kinds))
    sample_windows(rng, model, plan, agenda, sweep, samples)
    return samples


def _integers(*shape: int) -> Ints:
    return np.zeros(shape, np.int64)


def _estimates(samples: Samples, plan: SamplingPlan, windows: int) -> tuple[Sampled, ...]:
    """The breach of a window, that of any in a year, and the credits of a year with disasters and without."""
    found = np.zeros((4, 2))
    _estimate(
        samples,
        plan.allowed,
        AS_THEY_COME in plan.ways.tolist(),
        np.zeros(windows),
        np.empty(len(samples.weight)),
        found,
    )
    return tuple(map(Sampled._make, found.tolist()))


@brief_kernel
def _estimate(samples: Samples, allowed: float, has_all: bool, worth: Floats, values: Floats, found: Floats) -> None:
    windows, weight = len(worth), samples.weight
    for sample in range(len(values)):
        values[sample] = samples.downtime[sample] > allowed
    chance, found[0, 1] = _mean(values, weight, has_all)
    found[0, 0] = chance = min(chance, 1.0)
    # A year's first breach follows clear windows. Those are rarer before a breach than they are otherwise.
    for back in range(1, windows):
        worth[back] = worth[back - 1] + math.pow(1 - chance, windows - 1.0 - back)
    for sample in range(len(values)):
        values[sample] = worth[samples.clear[sample, 1]] - worth[samples.clear[sample, 0]]
    independent = -math.expm1(windows * math.log1p(-chance)) if chance < 1 else 1.0
    found[1, 0] = min(max(independent - _mean(values, weight, has_all)[0], chance), independent)
    slope = windows * math.pow(1 - chance, windows - 1.0)
    for sample in range(len(values)):
        values[sample] = slope * (samples.downtime[sample] > allowed) - values[sample]
    found[1, 1] = _mean(values, weight, has_all)[1]
    for case in range(2):
        for sample in range(len(values)):
            values[sample] = samples.credit[sample, case] * windows
        found[2 + case, 0], found[2 + case, 1] = _mean(values, weight, has_all)


@helper
def _mean(values: Floats, weight: Floats, has_all: bool) -> tuple[float, float]:
    """And its error. Where all windows are drawn, not only those with downtime, the weights are scaled to 1."""
    value = total = squares = 0.0
    for sample in range(len(values)):
        value += values[sample] * weight[sample]
        total += weight[sample] if has_all else 1.0
    value /= total
    for sample in range(len(values)):
        off = values[sample] * weight[sample] - value * (weight[sample] if has_all else 1.0)
        squares += off * off
    return value, math.sqrt(squares) / total
