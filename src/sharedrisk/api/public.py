"""Every name that `import sharedrisk` offers."""

from sharedrisk.analyses.assess.result import Assessed, Assessment
from sharedrisk.analyses.availability.outlook import Outlook
from sharedrisk.analyses.availability.result import Availability, Circuit, Detour, NextFailure
from sharedrisk.analyses.calibrate import Calibration
from sharedrisk.analyses.compare.result import Compared, Comparison
from sharedrisk.analyses.hazard import Hazard
from sharedrisk.analyses.info import Info
from sharedrisk.analyses.invest.outcome import Milestone
from sharedrisk.analyses.invest.result import Investment
from sharedrisk.analyses.outage.outcome import Hit, LinkDown, Repair, Window
from sharedrisk.analyses.outage.result import Outage
from sharedrisk.analyses.review.book import Book, CircuitRisk
from sharedrisk.analyses.review.review import Remedy
from sharedrisk.analyses.review.risks import RankedRisk
from sharedrisk.analyses.route.quote import Quote
from sharedrisk.analyses.route.result import Routing
from sharedrisk.analyses.srlg.result import Groups
from sharedrisk.analyses.traffic.outcome import Carried, LinkLoad, RiskLoss
from sharedrisk.analyses.traffic.plan import CapacityPlan
from sharedrisk.analyses.traffic.result import TrafficReport
from sharedrisk.analyses.upgrade.result import CurvePoint, Plan
from sharedrisk.analyses.vulnerability.result import Vulnerability
from sharedrisk.analyses.vulnerability.spots import Estimate, Share, SinglePoint, Spot, WeakSpots
from sharedrisk.api.convert import Conversion
from sharedrisk.api.example import Starter
from sharedrisk.api.functions import FUNCTIONS, function_of
from sharedrisk.api.save import save
from sharedrisk.formats.risk_files import open_hazard
from sharedrisk.groups.close import ClosePair, Stretch
from sharedrisk.groups.group import Group
from sharedrisk.hazards.settings import HazardSettings
from sharedrisk.hazards.source import HazardSource
from sharedrisk.model.availability import joint_probability
from sharedrisk.model.changes import Change
from sharedrisk.model.demands import Demand, Demands
from sharedrisk.model.errors import InputError, SharedRiskError
from sharedrisk.model.events import EventSet
from sharedrisk.model.exposure import NamedRisk
from sharedrisk.model.joint import from_joint, to_joint
from sharedrisk.model.network import GroupRisk, Link, Network, Node
from sharedrisk.model.paths import Path
from sharedrisk.model.risks import Risk, RiskModel, RiskTable
from sharedrisk.outages.calibration import LinkEstimate, SuspectedGroup
from sharedrisk.results.bounds import Bounds
from sharedrisk.results.connections import Connection, Route
from sharedrisk.results.plans import Unreachable
from sharedrisk.results.steps import Step
from sharedrisk.routing.published.aco import ant_colony
from sharedrisk.routing.request import Request
from sharedrisk.study.registry import COMMANDS
from sharedrisk.study.study import Study

__all__ = [
    "Assessed",
    "Assessment",
    "Availability",
    "Book",
    "Bounds",
    "Calibration",
    "CapacityPlan",
    "Carried",
    "Change",
    "Circuit",
    "CircuitRisk",
    "ClosePair",
    "Compared",
    "Comparison",
    "Connection",
    "Conversion",
    "CurvePoint",
    "Demand",
    "Demands",
    "Detour",
    "Estimate",
    "EventSet",
    "Group",
    "GroupRisk",
    "Groups",
    "Hazard",
    "HazardSettings",
    "HazardSource",
    "Hit",
    "Info",
    "InputError",
    "Investment",
    "Link",
    "LinkDown",
    "LinkEstimate",
    "LinkLoad",
    "Milestone",
    "NamedRisk",
    "Network",
    "NextFailure",
    "Node",
    "Outage",
    "Outlook",
    "Path",
    "Plan",
    "Quote",
    "RankedRisk",
    "Remedy",
    "Repair",
    "Request",
    "Risk",
    "RiskLoss",
    "RiskModel",
    "RiskTable",
    "Route",
    "Routing",
    "Share",
    "SharedRiskError",
    "SinglePoint",
    "Spot",
    "Starter",
    "Step",
    "Stretch",
    "Study",
    "SuspectedGroup",
    "TrafficReport",
    "Unreachable",
    "Vulnerability",
    "WeakSpots",
    "Window",
    "ant_colony",
    "from_joint",
    "joint_probability",
    "open_hazard",
    "save",
    "to_joint",
]

# Type checkers find these in typed.pyi.
_functions = FUNCTIONS | {name: function_of(name) for name in COMMANDS}
globals().update(_functions)
globals()["__all__"] += list(_functions)
