"""Record what a release offers, for tests/released: python scripts/pin_release.py CHECKOUT_OF_THE_RELEASE"""

import json
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PINS = ROOT / "tests" / "released"


@contextmanager
def among_inputs() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder, chdir(shutil.copytree(PINS / "inputs", Path(folder) / "inputs")):
        yield


def write(file: Path, entries: dict[str, Any]) -> None:
    """One entry to a line."""
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items()]
    file.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main(checkout: str) -> None:
    sys.path[:0] = [str(Path(checkout, "src").resolve()), str(ROOT)]
    import sharedrisk
    from tests.released import surface
    from tests.released.questions import QUESTIONS, RESUMED, SAVED_FILES, reading

    folder = PINS / sharedrisk.__version__
    folder.mkdir()
    answers, saved = {}, {}
    for question in QUESTIONS:
        with among_inputs():
            printed = question.printed()
        with among_inputs():
            result = question.call()
        answer = {"type": type(result).__name__, "tables": surface.columns(result), "json": printed}
        answers[" ".join(question.words())] = answer
    with among_inputs():
        RESUMED.call(checkpoint=folder / "run.checkpoint")
        for name, question in SAVED_FILES.items():
            sharedrisk.save(question.call(), folder / name)
            shutil.copy(folder / name, f"saved-{name}")
            saved[name] = reading(name).printed()
    for name, entries in {"names": surface.names(), "answers": answers, "saved": saved}.items():
        write(folder / f"{name}.json", entries)


if __name__ == "__main__":
    main(*sys.argv[1:])
