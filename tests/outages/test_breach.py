"""Breaches and credits, against the closed form and a plain simulation."""

import numpy as np
import pytest

from sharedrisk.outages.book import one_year_in, yearly_credits
from sharedrisk.outages.breach import FINE, Accuracy, contract_risk, contract_risks, expected_credit
from sharedrisk.outages.ranking import credits_by_event
from sharedrisk.outages.terms import Contract, CreditSchedule, Tier
from sharedrisk.runtime.work import Work
from tests.naive import outages as naive
from tests.naive.outages import Cause
from tests.outages.circuits import index_of, protected_circuit

CLOSE = Accuracy(0.005, 1_000_000)


def test_the_closed_form_has_its_published_values():
    cases = [(720, 0.72, "exponential"), (720, 0.72, "fixed"), (8760, 87.6, "exponential"), (8760, 87.6, "fixed")]
    values = [0.1433091080, 0.1514439834, 0.0220215526, 0.0010296753]
    assert [naive.closed_form(2, 12, *case) for case in cases] == pytest.approx(values, abs=1e-10)


@pytest.mark.parametrize("law", ["exponential", "fixed"])
@pytest.mark.parametrize(("window", "target"), [("month", 0.999), ("quarter", 0.99), ("year", 0.99), ("year", 0.97)])
def test_one_link_has_the_closed_form(window, target, law):
    contract = Contract(target, window=window)
    breach = contract_risk(index_of([Cause((0,), 2, 12)], everyday=[0]), [[0]], contract, law, CLOSE).breach
    assert breach.value == pytest.approx(
        naive.closed_form(2, 12, contract.window_hours, contract.allowed_hours, law), rel=0.03
    )


def test_a_breach_of_one_in_a_million_is_resolved():
    """Two exponential repairs overlap for an exponential time of half their mean."""
    causes, allowed = [Cause((0,), 0.1, 12), Cause((1,), 0.1, 12)], 7.3
    overlaps_an_hour = 2 * 12 * (0.1 / 8760) ** 2
    expected = overlaps_an_hour * (730 - allowed + 6) * np.exp(-allowed / 6)
    breach = contract_risk(index_of(causes), [[0], [1]], Contract(0.99), "exponential").breach
    assert expected < 1e-6
    assert breach.value == pytest.approx(expected, rel=0.03)
    assert 0 < breach.error < 0.012 * breach.value


@pytest.mark.parametrize(("paths", "law"), [(1, "lognormal"), (2, "lognormal"), (2, "fixed"), (3, "exponential")])
def test_a_simulation_finds_the_same_breaches_and_credits(paths, law):
    """The benchmark runs this long enough to tell 1 %."""
    (causes, circuit), years = protected_circuit(7 + paths, paths), 10_000
    downtime = np.reshape(
        naive.downtime_by_window(naive.simulate(causes, [circuit], years, law)[0], years, 730), (-1, 12)
    )
    for target in (0.9999, 0.95):
        contract = Contract(target, 100.0)
        risk, breached = (
            contract_risk(index_of(causes), circuit, contract, law, CLOSE),
            downtime > contract.allowed_hours,
        )
        credit = np.select([downtime > 73, downtime > 21.9, downtime > 7.3], [100, 50, 25], 10) * breached
        by_year = breached.mean(axis=1), breached.any(axis=1), credit.sum(axis=1)
        for ours, seen in zip((risk.breach, risk.breach_in_year, risk.credit), by_year, strict=True):
            assert ours.value == pytest.approx(seen.mean(), abs=3.5 * np.hypot(ours.error, seen.std() / np.sqrt(years)))


def test_the_stated_error_is_the_scatter_between_seeds():
    causes, circuit = protected_circuit(1)
    index, few = index_of(causes), Accuracy(1.0, 10**6)
    risks = [contract_risk(index, circuit, Contract(0.99, 1.0), accuracy=few, seed=seed) for seed in range(80)]
    for name in ("breach", "breach_in_year", "credit"):
        values, errors = np.array([getattr(risk, name) for risk in risks]).T
        assert 0.6 < values.std() / errors.mean() < 1.25


def test_downtime_that_equals_a_limit_is_within_it():
    index = index_of([Cause((0,), 1e-3, 24)])
    for minutes, windows in ((1439, 1e-3 * (730 - 24) / 730), (1440, 0)):
        contract = Contract(None, 1.0, schedule=CreditSchedule((Tier(1.0, minutes=minutes),)))
        assert expected_credit(index, [[0]], contract, "fixed") == pytest.approx(windows, abs=3e-5)


def test_disasters_are_left_out_of_their_own_figure_and_credits_are_shared_by_cause():
    causes = [Cause((0,), 0.2, 10), Cause((0, 1), 0.05, 1000)]
    index, contract = index_of(causes, everyday=[0]), Contract(0.9999, 1000.0)
    risk = contract_risk(index, [[0]], contract, "fixed", CLOSE)
    assert risk.credit_without_disasters.value == pytest.approx(0.2 * 250, rel=0.03)
    money = credits_by_event(index, [([[0]], risk)])
    assert money.sum() == pytest.approx(risk.credit.value)
    assert money[~index.is_disaster].sum() == pytest.approx(0.2 * 250, rel=0.06)
    assert risk.credit.value > 2 * 0.05 * 1000


def test_circuits_that_never_fail_or_have_no_path():
    index, contract = index_of([Cause((0,), 1, 10)]), Contract(0.999, 10.0)
    assert contract_risk(index, [[0], [1]], contract, accuracy=FINE).breach == (0, 0)
    lost = contract_risk(index, [], contract)
    assert (lost.breach.value, lost.credit.value) == (1, 120)
    assert set(yearly_credits(index, [([], contract)], "fixed", Work(1))) == {120}


def test_a_shared_risk_makes_bad_years_worse_and_leaves_the_mean():
    contract = Contract(0.999, 100.0, schedule=CreditSchedule((Tier(1.0, 0.999),)))
    circuits = [([[link]], contract) for link in range(10)]
    apart, shared = [Cause((link,), 0.03, 5) for link in range(10)], [Cause(tuple(range(10)), 0.03, 5)]
    years = [yearly_credits(index_of(causes), circuits, "fixed", Work(1)) for causes in (apart, shared)]
    assert [each.mean() for each in years] == pytest.approx([30, 30], rel=0.05)
    assert [[one_year_in(odds, each).value for odds in (20, 100)] for each in years] == [[100, 200], [0, 1000]]


def test_the_book_agrees_with_its_circuits_on_any_number_of_threads():
    causes, paths = protected_circuit(3)
    index = index_of(causes, everyday=range(4))
    circuits = [(paths, Contract(0.999, 50.0, "quarter")), (paths[:1], Contract(0.99, 20.0))] * 16
    risks, years = (
        [run(index, circuits, "lognormal", Work(n)) for n in (1, 3)] for run in (contract_risks, yearly_credits)
    )
    assert risks[0] == risks[1]
    assert np.array_equal(*years)
    assert years[0].mean() == pytest.approx(sum(risk.credit.value for risk in risks[0]), rel=0.025)
