"""Moment closures for radiation hydrodynamics, in-process or on a server.

    evaluator = radclosure.connect()
    evaluator.evaluate({"E": 1, "Fx": 0.5, "Fy": 0, "Fz": 0}, closure="m1", units="natural")["Pxx"]
"""

from ._connect import connect
from ._description import (
    ClosureInfo, ColumnInfo, Description, NoteInfo, OptionInfo, Plan, ProcessInfo, RangeInfo,
    StatusInfo, TableInfo)
from ._errors import (
    DeadlineExceeded, Error, Forked, InternalError, InvalidArgument, ResourceExhausted,
    Unauthenticated, Unavailable)
from ._evaluator import Evaluator
from ._flux import SuspectFluxWarning
from ._notes import ModelWarning, UnusedInputWarning
from ._result import Result
from ._status import Status, status_text
from ._version import __version__

__all__ = [
    "ClosureInfo", "ColumnInfo", "DeadlineExceeded", "Description", "Error", "Evaluator", "Forked",
    "InternalError", "InvalidArgument", "ModelWarning", "NoteInfo", "OptionInfo", "Plan",
    "ProcessInfo", "RangeInfo", "ResourceExhausted", "Result", "Status", "StatusInfo",
    "SuspectFluxWarning", "TableInfo", "Unauthenticated", "Unavailable", "UnusedInputWarning",
    "__version__", "connect", "status_text",
]
