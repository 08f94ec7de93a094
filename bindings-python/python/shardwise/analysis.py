"""Check a topology, price a change of topology, and compare one with a running system.

Reports are frozen dataclasses. `print` shows one as the `shardwise` command does.
"""

from ._check import (
    Balance,
    CheckReport,
    Copies,
    Holding,
    Hot,
    Load,
    Movement,
    TableReport,
    Traffic,
    TrafficLoad,
    Trial,
    ZoneLoad,
    check,
)
from ._observed import (
    Identification,
    IdentifyReport,
    Misplaced,
    OtherTopology,
    VerifyReport,
    identify,
    verify,
)
from ._plan import (
    DroppedCopy,
    Flow,
    MovedCopies,
    MovedRange,
    MovedRanges,
    MovedWeight,
    NewCopy,
    NodeChange,
    PinChange,
    PlanReport,
    Renumbered,
    TablePlan,
    plan,
)
from ._report import Place as Place
from ._report import Summary
from ._report import Verdict as Verdict

__all__ = [
    "Balance",
    "CheckReport",
    "Copies",
    "DroppedCopy",
    "Flow",
    "Holding",
    "Hot",
    "Identification",
    "IdentifyReport",
    "Load",
    "Misplaced",
    "MovedCopies",
    "MovedRange",
    "MovedRanges",
    "MovedWeight",
    "Movement",
    "NewCopy",
    "NodeChange",
    "OtherTopology",
    "PinChange",
    "PlanReport",
    "Renumbered",
    "Summary",
    "TablePlan",
    "TableReport",
    "Traffic",
    "TrafficLoad",
    "Trial",
    "VerifyReport",
    "ZoneLoad",
    "check",
    "identify",
    "plan",
    "verify",
]
