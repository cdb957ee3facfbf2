"""What each release offered still works. `scripts/pin_release.py` records a release in a folder named after it."""

import inspect
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import sharedrisk
from tests.released import surface
from tests.released.questions import QUESTIONS, RESUMED, reading

HERE = Path(__file__).parent
RELEASES = sorted(file.parent for file in HERE.glob("*/names.json"))
BY_WORDS = {" ".join(question.words()): question for question in QUESTIONS}

FREE_TO_CHANGE = {"search_seconds", "sharedrisk", "warnings", "assumptions", "findings", "risks_digest"}
"""Keys that must stay, with whatever value. The digest follows the last bit of each weight, and so the processor."""
CORRECTED = {
    "assess": (".investment", ".remedy.unavailability"),  # Its links ran straight, at sea as on land.
    "route": (".sellable_availability", ".quote.availability"),  # It offered more than the mean supports.
    "calibrate": (".links", ".suspected_groups"),  # Its intervals missed a link that is much worse than the rest.
    "hazard": (".settings.sha256",),  # A digest of all settings, of which there are now more.
}
"""By command: the results of a release that were wrong. Their keys must stay."""
NOT_GIVEN = {
    "cuts": "auto",
    "km_per_cut": 450,
    "intensity": 6,
    "wind": 64,
    "seed": 0,
    "lengths": "stated",
    "snap": 0.01,
}
"""Keys of `**options` that None does not stand for."""


def recorded(file, part=None):
    cases = []
    for release in RELEASES:
        whole = json.loads((release / file).read_text())
        entries = whole[part] if part else whole
        cases += [pytest.param(*entry, id=f"{release.name} {entry[0]}") for entry in entries.items()]
    return cases


@pytest.fixture(autouse=True)
def among_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "inputs", tmp_path / "inputs"))
    monkeypatch.setenv("SHAREDRISK_DEBUG", "1")


def changes(old, new, place=""):
    """Where an answer differs. Keys may be added, and sentences reworded."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{place}.{key} is gone"
            elif key not in FREE_TO_CHANGE:
                yield from changes(value, new[key], f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from changes(*pair, f"{place}[{position}]")
    elif isinstance(old, str) and " " in old and isinstance(new, str):
        return
    elif new != (pytest.approx(old, rel=1e-7, abs=1e-18) if isinstance(old, float) else old):
        yield f"{place} was {old!r:.200} and is {new!r:.200}"


def breaks(words, old, new):
    corrected = CORRECTED.get(words.split()[0], ())
    return [
        change
        for change in changes(old, new)
        if change.endswith(" is gone") or not any(key in change.split()[0] for key in corrected)
    ]


def test_a_change_is_seen():
    old = {"a": [{"id": "x", "p": 1e-9, "text": "two words"}], "b": None}
    assert not list(changes(old, {"a": [{"id": "x", "p": 1e-9, "text": "other words", "new": 1}], "b": None}))
    assert len(list(changes(old, {"a": [{"id": "y", "p": 2e-9, "text": None}]}))) == 4


@pytest.mark.parametrize(("name", "members"), recorded("names.json", "members"))
def test_names_and_members_stay(name, members):
    assert name in sharedrisk.__all__
    assert not set(members) - set(surface.members(getattr(sharedrisk, name)))


@pytest.mark.parametrize(("name", "old"), recorded("names.json", "arguments"))
def test_arguments_keep_their_place_and_default(name, old):
    function = surface.callables()[name]
    new = surface.arguments(function)
    takes_any = any(each.kind is each.VAR_KEYWORD for each in inspect.signature(function).parameters.values())
    for argument, (position, default) in old.items():
        if argument not in new and position is None and takes_any:
            continue
        assert argument in new
        assert position in (None, new[argument][0]), argument
        # None may stand for a default that is filled in later; the answers show whether it is the same.
        may_be = {default, "None"} | ({new[argument][1]} - {surface.REQUIRED} if default == "None" else set())
        assert default == surface.REQUIRED or new[argument][1] in may_be, argument
    if not hasattr(function, "to_dict") or not hasattr(function, "tables"):
        assert not [argument for argument in new.keys() - old.keys() if new[argument][1] == surface.REQUIRED]


@pytest.mark.parametrize(
    "question",
    {each.command: each for each in QUESTIONS[:0:-1] if each.command != "calibrate"}.values(),
    ids=lambda question: question.command,
)
def test_every_option_is_taken(question):
    """The first release took these as `**options`, so no signature records them."""
    shared = json.loads((RELEASES[0] / "names.json").read_text())["arguments"]["risk_model"].keys() - {
        "network",
        "risk",
    }
    switches = dict.fromkeys(("per_event", "cumulative", "weighted"), False)
    given = dict.fromkeys(shared - question.options.keys()) | switches | NOT_GIVEN
    assert question.call(**{name: given[name] for name in given.keys() - question.options.keys()}).summary()


@pytest.mark.parametrize(("command", "old"), recorded("names.json", "commands"))
def test_flags_stay(command, old):
    new = surface.flags()[command]
    assert len(new["arguments"]) >= len(old["arguments"])
    assert sum(new["arguments"]) <= sum(old["arguments"])
    assert not [
        flag
        for flag, kind in old["flags"].items()
        if new["flags"].get(flag) not in {kind, {"value": "repeated"}.get(kind, kind)}
    ]


@pytest.mark.parametrize(("words", "old"), recorded("answers.json"))
def test_the_command_prints_the_same_answer(words, old):
    assert not breaks(words, old["json"], BY_WORDS[words].printed())


@pytest.mark.parametrize(("words", "old"), recorded("answers.json"))
def test_the_function_gives_the_same_answer_and_tables(words, old):
    result = BY_WORDS[words].call()
    assert old["type"] in [kind.__name__ for kind in type(result).__mro__]
    new = json.loads(json.dumps(result.to_dict()))
    if "distance" in new["inputs"].get("arguments", ()):
        new["inputs"]["arguments"]["distance"] = str(new["inputs"]["arguments"]["distance"])  # As a flag gives it.
    assert not breaks(words, old["json"], new)
    tables = surface.columns(result)
    assert list(tables)[:1] == list(old["tables"])[:1]
    assert not [
        (name, column)
        for name, columns in old["tables"].items()
        for column in columns
        if column not in tables.get(name, ())
    ]
    assert old["tables"].keys() <= tables.keys()


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_every_saved_file_opens(release):
    for name, old in json.loads((release / "saved.json").read_text()).items():
        shutil.copy(release / name, f"saved-{name}")
        assert not list(changes(old, reading(name).printed())), name


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_saved_checkpoint_opens_and_loses_nothing(release):
    def answers():
        with closing(sqlite3.connect("run.checkpoint")) as file:
            return set(file.execute("SELECT key, answer FROM answers"))

    shutil.copy(release / "run.checkpoint", ".")
    before = answers()
    first, second = (RESUMED.call(checkpoint="run.checkpoint") for _ in range(2))
    assert list(first.routes) == list(second.routes) == list(RESUMED.call().routes)
    assert "worked again" in " ".join(first.warnings)
    assert "worked again" not in " ".join(second.warnings)
    assert "reused" in " ".join(second.warnings)
    assert set() < before < answers()
