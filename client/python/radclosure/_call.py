"""One request, from the caller's table to its result."""

from __future__ import annotations

import math
from typing import Any, Sequence

import numpy as np

from . import _arrays, _flux, _notes
from ._backend import Backend, Batch, Doubles, Request
from ._description import ColumnInfo, Plan
from ._layout import Layout, Layouts, Workspace
from ._result import Result
from ._table import Table
from ._values import Reader


class Call:
    """`repeated` are the columns that a step passes on, whether it reads them or not."""

    def __init__(self, request: Request, plan: Plan, repeated: tuple[ColumnInfo, ...],
                 flux_over_c: bool) -> None:
        options = dict(request.options)
        self._request = request
        self._plan = plan
        self._inputs = {column.name: column.units for column in plan.inputs}
        self._outputs = [column.name for column in plan.outputs]
        self._repeated = {column.name: column.units for column in repeated}
        self._units = {column.name: column.units[options.get("units", "cgs")]
                       for column in (*plan.outputs, *repeated)}
        c = _flux.light_speed(options)
        self._factors = {column.name: c**column.power_of_c
                         for column in (*plan.inputs, *plan.outputs)
                         if flux_over_c and column.power_of_c != 0}
        self._flux_check = _flux.FluxCheck(options, flux_over_c)
        self.layouts = Layouts()

    def read(self, cells: Any, dt: Any, reader: Reader) -> tuple[Layout, list[Doubles]]:
        options_warned = bool(reader.warnings)
        table, needed = Table(cells, reader), self._inputs
        reader.survey(cells, needed)
        inputs = {} if dt is None else {"dt": reader.read("dt", needed["dt"], dt)}
        inputs.update(table.select({name: needed[name] for name in needed if name not in inputs}))
        inputs.update(table.select_bins(needed))
        table.labels.add("dt", dt)
        passed = table.select({name: u for name, u in self._repeated.items() if name not in needed})
        table.labels.align(inputs, passed)
        table.warn_of_slips(name for name in needed if name not in inputs)

        texts = [*reader.warnings, *filter(None, [table.labels.conflict])]
        warnings: list[tuple[str, type[Warning]]] = [
            (text, UserWarning) for text in dict.fromkeys(texts)]
        warnings += _notes.warnings_for(self._plan, inputs, table.unread())

        names = [*inputs, *passed]
        from_table = names[dt is not None:]
        repeated = [(name, names.index(name)) for name in self._repeated if name in from_table]
        layout = Layout(names, len(inputs), repeated, _arrays.common_shape(inputs), warnings,
                        table.labels)
        if not options_warned and all(name in table.plain_keys for name in from_table):
            self.layouts.keep(cells, dt, [table.plain_keys[name] for name in from_table], layout,
                              len(self._outputs))
        return layout, [*inputs.values(), *passed.values()]

    def run(self, backend: Backend, layout: Layout,
            values: Sequence[Doubles]) -> tuple[Result, list[str]]:
        """Also gives the warnings about the flux."""
        given, factors = values, self._factors
        if factors:
            values = [np.asarray(np.multiply(v, factors[name], dtype=np.float64))
                      if name in factors else v for name, v in zip(layout.names, given)]
        idle = layout.idle
        if idle is None:
            result, batch = self._run_in_place(backend, layout, values)
            doubts = self._flux_check.warnings(batch)
        else:
            try:
                space = idle.pop()
            except IndexError:
                space = Workspace(backend, self._request, layout, values, self._outputs)
            result = space.run(values)
            doubts = self._flux_check.warnings(space.batch)
            idle.append(space)
        for name in factors:
            if name in result:
                result[name] /= factors[name]
        for name, place in layout.repeated:
            result[name] = _arrays.spread(given[place], layout.shape)
        result._labels, result._units = layout.labels, self._units
        return result, doubts

    def _run_in_place(self, backend: Backend, layout: Layout,
                      values: Sequence[Doubles]) -> tuple[Result, Batch]:
        shape, count = layout.shape, math.prod(layout.shape)
        batch = Batch({name: _arrays.flatten(v, shape)
                       for name, v in zip(layout.names, values[:layout.input_count])},
                      {name: np.empty(count) for name in self._outputs}, np.empty(count, np.uint32))
        backend.prepare(self._request, batch)()
        result = Result((name, v.reshape(shape)) for name, v in batch.outputs.items())
        result["status"] = batch.status.reshape(shape)
        return result, batch
