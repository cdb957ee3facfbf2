"""What several analyses share: arguments, and the notes after a search."""

from typing import Annotated

import numpy as np

from sharedrisk.formats.files import FileName
from sharedrisk.model.errors import InputError, counted
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.risks import RiskModel, weight_of
from sharedrisk.model.settings import Setting
from sharedrisk.results.units import percent
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.joint_function import JointAvailability, JointEvaluator
from sharedrisk.runtime.arrays import Floats
from sharedrisk.study.run import Run
from sharedrisk.study.settings import WEIGHING, among
from sharedrisk.study.study import Study

Start = Annotated[str | int | None, Setting("A node, by id or name.", "FROM")]
End = Annotated[str | int | None, Setting("The other end.", "TO")]
MaxKm = Annotated[float | None, Setting("The longest that a path may be.", "KM")]
Along = Annotated[
    FileName | None, Setting("New links keep to land, or follow the roads in this GIS file.", "land|FILE", is_file=True)
]
MaxMs = Annotated[float | None, Setting("The most latency of a path, one way, where a demand states none.", "MS")]
JointFunction = Annotated[
    JointAvailability | None,
    Setting("In place of risks: a function from a set of link ids to the chance that all are up.", python_only=True),
]


def by_function(study: Study, function: JointAvailability) -> tuple[RiskModel, JointEvaluator]:
    """For a joint-availability function: a model of the links alone, for heuristics, and the true figures."""
    if study.has_risks or among(study.settings, WEIGHING):
        raise InputError("joint_availability takes the place of risks and their options", "Give one or the other.")
    evaluate = JointEvaluator(study.network, function)
    about = ("Availabilities come from the joint-availability function that was given.",)
    alone = weight_of(np.array(evaluate.alone))
    return RiskModel(study.network, "time", LinkSets.of([]), np.zeros(0), alone, assumptions=about), evaluate


def note_open_searches(run: Run, answers: Answers, can_narrow: bool, gaps: Floats | None = None) -> None:
    unproven = ~answers.optimal & answers.found
    if unproven.any():
        gap = (answers.gap if gaps is None else gaps)[unproven]
        run.note(
            f"Not proven optimal: {counted(int(unproven.sum()), 'route')}, with lower bounds at most "
            f"{percent(gap.max())} "
            "below them." + (" A longer `time_limit` narrows the gap." if can_narrow else "")
        )
    if unanswered := int((~answers.optimal & ~answers.found).sum()):
        run.note(f"No route was found for {counted(unanswered, 'connection')}, though one may exist.")


def note_shortcuts(study: Study, run: Run) -> None:
    run.note_hurry("these are the best routes found so far")
    if np.isnan(study.network.km).any():
        run.note("Some links have no length, so routes are compared by their number of links, not by km.")
