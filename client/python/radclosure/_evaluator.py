from __future__ import annotations

import math
from typing import Any, Dict, Iterable, Mapping, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays
from ._backend import OPERATIONS, Backend, Batch, Request
from ._description import Description, Plan, description_from, plan_from
from ._errors import InvalidArgument

Names = Union[str, Iterable[str]]
Option = Union[str, float]

_RECENT_PLANS = 32


class Result(Dict[str, NDArray[Any]]):
    """The outputs by name, and "status", all in the inputs' shape."""

    @property
    def status(self) -> NDArray[np.uint32]:
        """Each cell's bits of Status, or 0 if all is well."""
        return self["status"]


def _request(operation: str, want: Names, closure: str, options: Mapping[str, Option]) -> Request:
    if operation not in OPERATIONS:
        raise InvalidArgument(f"operation '{operation}' is unknown; use {', '.join(OPERATIONS)}")
    wanted = tuple(name.strip() for name in (want.split(",") if isinstance(want, str) else want))
    texts = {name.replace("_", "-"): str(value) for name, value in options.items()}
    for text in (closure, *wanted, *texts, *texts.values()):
        if not text.isascii() or "\0" in text:
            raise InvalidArgument(f"{text!r} is unknown: every name and option is ASCII text")
    return Request(operation, closure, tuple(sorted(texts.items())), tuple(filter(None, wanted)))


class Evaluator:
    """Made by connect(). Any number of threads may call one at once.

    `cells` is a dict, a structured array or a data frame. Its columns may have any shapes that
    broadcast, and those that are not needed are ignored. `want` names outputs or their groups.
    Further keywords are the closure's options, with _ for -, as in units="si" or cv_power=3.
    """

    def __init__(self, backend: Backend) -> None:
        self._backend: Backend | None = backend
        self._plans: dict[Request, Plan] = {}

    def evaluate(self, cells: Any, want: Names = "flux", *, closure: str = "grad14",
                 **options: Option) -> Result:
        """Closes the fields: fluxes, wave speeds, extinction terms and the like."""
        return self._run(_request("evaluate", want, closure, options), cells)

    def relax(self, cells: Any, want: Names = "state,gas,exchange", *, dt: ArrayLike | None = None,
              closure: str = "grad14", **options: Option) -> Result:
        """Takes one implicit step of length `dt`, or else of the cells' column "dt"."""
        return self._run(_request("relax", want, closure, options), cells, dt)

    def initialize(self, cells: Any, want: Names = "state", *, closure: str = "grad14",
                   **options: Option) -> Result:
        """Gives the fields of a black body or, with light="beam", of a beam."""
        return self._run(_request("initialize", want, closure, options), cells)

    def plan(self, want: Names = "flux", *, operation: str = "evaluate", closure: str = "grad14",
             **options: Option) -> Plan:
        """Lists the columns that an operation reads and writes."""
        return self._plan(_request(operation, want, closure, options))

    def describe(self) -> Description:
        """Lists the closures, with their columns, units and options."""
        return description_from(self._open().describe())

    def close(self) -> None:
        backend, self._backend = self._backend, None
        if backend is not None:
            backend.close()

    def __enter__(self) -> Evaluator:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _open(self) -> Backend:
        if self._backend is None:
            raise InvalidArgument("the evaluator is closed")
        return self._backend

    def _plan(self, request: Request) -> Plan:
        plan = self._plans.get(request)
        if plan is None:
            if len(self._plans) >= _RECENT_PLANS:
                self._plans.clear()
            plan = self._plans[request] = plan_from(self._open().plan(request))
        return plan

    def _run(self, request: Request, cells: Any, dt: ArrayLike | None = None) -> Result:
        plan = self._plan(request)
        inputs = _arrays.select(cells, plan)
        if dt is not None:
            inputs["dt"] = _arrays.as_doubles("dt", dt)
        shape = _arrays.common_shape(inputs)
        count = math.prod(shape)
        batch = Batch({name: _arrays.flatten(values, shape) for name, values in inputs.items()},
                      {column.name: np.empty(count) for column in plan.outputs},
                      np.empty(count, np.uint32))
        self._open().run(request, batch)
        result = Result((name, values.reshape(shape)) for name, values in batch.outputs.items())
        result["status"] = batch.status.reshape(shape)
        return result
