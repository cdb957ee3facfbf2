import sharedrisk
from sharedrisk.planning import methods


def test_a_search_stalls_only_once_its_gap_has_stood_for_several_turns():
    gaps = [900] * 8 + [700, 600, 580, 570, 560]
    assert [methods.has_stalled(gaps[:turns]) for turns in range(1, 14)] == [False] * 12 + [True]


def test_with_no_time_limit_the_stall_ends_the_search_at_the_same_plan_every_time(monkeypatch):
    verdicts, has_stalled = [], methods.has_stalled
    monkeypatch.setattr(methods, "_MOST_STEPS", 10)
    monkeypatch.setattr(methods, "has_stalled", lambda gaps: verdicts.append(has_stalled(gaps)) or verdicts[-1])
    one, other = (sharedrisk.upgrade("topohub:sndlib/germany50", target=0.99999, threads=n) for n in (1, 2))
    assert sum(verdicts) == 2
    assert (one.links, one.lower_bound) == (other.links, other.lower_bound)
    assert 0.4 * one.cost < one.lower_bound < one.cost
