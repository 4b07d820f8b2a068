from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any, Mapping

from numpy.typing import ArrayLike

from . import _flux
from ._backend import Backend, Request
from ._call import Call
from ._description import ColumnInfo, Description, Plan, description_from, plan_from
from ._errors import InvalidArgument
from ._notes import ModelWarning
from ._options import Names, Option, reader_for, request_from
from ._recent import remember
from ._result import Result

# Keywords of these types cannot change, so they stand for their request.
_CONSTANT = {str, int, float, bool}


class Evaluator:
    """Made by connect(). Any number of threads may call one at once.

    `cells` is a dict, a structured array or a data frame. Its columns may have any shapes that
    broadcast. Those that are not needed are ignored, with an UnusedInputWarning if another call
    would read them. `want` names outputs or their groups.
    Further keywords are the closure's options, with _ for -, as in units="si" or cv_power=3.
    With sets={"star": {"emits": "none"}, "ir": {}}, columns have names such as "star.E".
    With flux_over_c, F and every other moment with an odd number of indices is divided by c, in
    `cells` and in the result.
    """

    def __init__(self, backend: Backend) -> None:
        self._backend: Backend | None = backend
        self._plans: dict[Request, Plan] = {}
        self._calls: dict[object, Call] = {}
        self._notes_given: set[str] = set()

    def evaluate(self, cells: Any, want: Names = "flux", *, closure: str = "grad14",
                 flux_over_c: bool = False, **options: Option) -> Result:
        """Closes the fields: fluxes, wave speeds, extinction terms and the like."""
        return self._run("evaluate", want, closure, flux_over_c, options, cells)

    def relax(self, cells: Any, want: Names = "state,gas,exchange", *, dt: ArrayLike | None = None,
              closure: str = "grad14", flux_over_c: bool = False, **options: Option) -> Result:
        """Takes one implicit step of length `dt`, or else of the cells' column "dt".

        With the group "gas", the result repeats the columns that the step leaves as they are, such
        as chi_s, so that it can be the next step's `cells`.
        """
        return self._run("relax", want, closure, flux_over_c, options, cells, dt)

    def initialize(self, cells: Any, want: Names = "state", *, closure: str = "grad14",
                   flux_over_c: bool = False, **options: Option) -> Result:
        """Gives the fields of a black body or, with light="beam", of a beam."""
        return self._run("initialize", want, closure, flux_over_c, options, cells)

    def plan(self, want: Names = "flux", *, operation: str = "evaluate", closure: str = "grad14",
             flux_over_c: bool = False, **options: Option) -> Plan:
        """Lists the columns that an operation reads and writes, and the notes on it."""
        return self._plan(request_from(operation, want, closure, options, reader_for(options)),
                          flux_over_c)

    def describe(self) -> Description:
        """Lists the closures, with their columns, units and options."""
        return description_from(self._open().describe())

    def close(self) -> None:
        backend, self._backend = self._backend, None
        self._calls.clear()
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

    def _plan(self, request: Request, flux_over_c: bool = False) -> Plan:
        if flux_over_c not in (True, False):
            raise InvalidArgument(f"flux_over_c is {flux_over_c!r}; give True or False")
        plan = self._plans.get(request) or remember(
            self._plans, request, plan_from(self._open().plan(request)))
        return _flux.over_c(plan) if flux_over_c else plan

    def _call(self, request: Request, flux_over_c: bool) -> Call:
        call = self._calls.get((request, flux_over_c))
        if call is None:
            plan = self._plan(request, flux_over_c)
            call = remember(self._calls, (request, flux_over_c),
                            Call(request, plan, self._repeated(request, plan), flux_over_c))
        return call

    def _repeated(self, request: Request, plan: Plan) -> tuple[ColumnInfo, ...]:
        """A fixed gas's step reads no rho and no cv, so the list is that of a free gas."""
        if request.operation != "relax" or "gas" not in request.wanted:
            return ()
        free = replace(request, options=tuple(o for o in request.options if o[0] != "gas"))
        changed = {column.name for column in plan.outputs}
        return tuple(column for column in self._plan(free).inputs if column.name not in changed)

    def _run(self, operation: str, want: Names, closure: str, flux_over_c: bool,
             options: Mapping[str, Option], cells: Any, dt: ArrayLike | None = None) -> Result:
        """Each warning points at the line that called evaluate, relax or initialize."""
        backend = self._open()
        kinds = (type(want), *map(type, options.values()))
        keywords = ((operation, want, closure, flux_over_c, kinds, *options.items())
                    if _CONSTANT.issuperset(kinds) else None)
        call, reader = self._calls.get(keywords), None
        if call is None:
            reader = reader_for(options)
            call = self._call(request_from(operation, want, closure, options, reader), flux_over_c)
            if keywords is not None:
                remember(self._calls, keywords, call)
        known = None if reader and reader.warnings else call.layouts.find(cells, dt)
        layout, values = known or call.read(cells, dt, reader or reader_for(options))
        for text, category in layout.warnings:
            if text not in self._notes_given:
                warnings.warn(text, category, stacklevel=3)
            if category is ModelWarning:
                self._notes_given.add(text)
        result, doubts = call.run(backend, layout, values)
        for text in doubts:
            warnings.warn(text, _flux.SuspectFluxWarning, stacklevel=3)
        return result
