"""What an evaluator offers, with the fields of closure_service.proto."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Container, Mapping

#: A message as JSON. Fields that are empty may be absent.
Json = Mapping[str, Any]


@dataclass(frozen=True)
class ColumnInfo:
    name: str
    meaning: str
    #: The unit under each value of the option "units".
    units: Mapping[str, str]
    #: For an output, its group. For an input, the group that needs it, or "" if all do.
    group: str
    #: The value of an input that is left out. An input without one is required.
    default_value: float | None
    #: Names a set of inputs that most callers leave out together, such as "metric".
    optional_set: str
    #: For a field m, the outputs that are its flux along x, y and z.
    fluxes: tuple[str, ...] = ()
    #: Its equation is dm/dt + c² div flux = −c² G + S, and not dm/dt + div flux = −c G + S.
    takes_c_squared: bool = False
    #: flux_over_c divides it by this power of c: 1 for Fx, −1 for dPxx_dFx, and 0 for most.
    power_of_c: int = 0


@dataclass(frozen=True)
class OptionInfo:
    name: str
    meaning: str
    default_value: str
    #: The values allowed, or none if the option is a number or text.
    choices: tuple[str, ...]
    is_text: bool


@dataclass(frozen=True)
class NoteInfo:
    """Says that a request is a poor model, though its cells may be ok, and what is better."""

    #: Its kind, such as "no-colour". The name lasts from release to release, and the text may not.
    name: str
    text: str
    #: It holds for cells that have one of these inputs, if any are listed,
    if_given: tuple[str, ...] = ()
    #: and none of these.
    unless_given: tuple[str, ...] = ()

    def holds_for(self, inputs: Container[str]) -> bool:
        return ((not self.if_given or any(name in inputs for name in self.if_given))
                and not any(name in inputs for name in self.unless_given))


@dataclass(frozen=True)
class Plan:
    """A Description's plans have only the columns, as have those of a server up to 0.2."""

    inputs: tuple[ColumnInfo, ...]
    outputs: tuple[ColumnInfo, ...]
    notes: tuple[NoteInfo, ...] = ()
    #: The options that have no effect on this request, spelled as on the command line.
    unused_options: tuple[str, ...] = ()
    #: Every input of any request, with no set's prefix.
    known_inputs: tuple[str, ...] = ()


@dataclass(frozen=True)
class ClosureInfo:
    name: str
    summary: str
    reference: str
    options: tuple[OptionInfo, ...]
    columns: Plan
    #: Empty if the closure has no implicit step.
    relax_columns: Plan


@dataclass(frozen=True)
class ProcessInfo:
    name: str
    summary: str
    parameters: tuple[OptionInfo, ...]
    inputs: tuple[ColumnInfo, ...]


@dataclass(frozen=True)
class StatusInfo:
    name: str
    mask: int
    meaning: str


@dataclass(frozen=True)
class RangeInfo:
    """How far a table reaches in one variable, in cgs. Its edges may be ragged."""

    name: str
    unit: str
    lowest: float
    highest: float


@dataclass(frozen=True)
class TableInfo:
    name: str
    summary: str
    ranges: tuple[RangeInfo, ...]


@dataclass(frozen=True)
class Description:
    version: str
    simd_target: str
    closures: tuple[ClosureInfo, ...]
    statuses: tuple[StatusInfo, ...]
    processes: tuple[ProcessInfo, ...]
    opacity_tables: tuple[str, ...]
    tables: tuple[TableInfo, ...] = ()
    #: Each kind of note that a plan can have.
    notes: tuple[NoteInfo, ...] = ()


def _columns(parent: Json, field: str) -> tuple[ColumnInfo, ...]:
    return tuple(
        ColumnInfo(c["name"], c.get("meaning", ""), c.get("units", {}), c.get("group", ""),
                   c.get("default_value"), c.get("optional_set", ""), tuple(c.get("fluxes", ())),
                   c.get("takes_c_squared", False), c.get("power_of_c", 0))
        for c in parent.get(field, ()))


def _options(parent: Json, field: str) -> tuple[OptionInfo, ...]:
    return tuple(
        OptionInfo(o["name"], o.get("meaning", ""), o.get("default_value", ""),
                   tuple(o.get("choices", ())), o.get("is_text", False))
        for o in parent.get(field, ()))


def _notes(parent: Json) -> tuple[NoteInfo, ...]:
    return tuple(
        NoteInfo(n["name"], n["text"], tuple(n.get("if_given", ())),
                 tuple(n.get("unless_given", ())))
        for n in parent.get("notes", ()))


def plan_from(json: Json) -> Plan:
    return Plan(_columns(json, "inputs"), _columns(json, "outputs"), _notes(json),
                tuple(json.get("unused_options", ())), tuple(json.get("known_inputs", ())))


def description_from(json: Json) -> Description:
    closures = tuple(
        ClosureInfo(c["name"], c.get("summary", ""), c.get("reference", ""), _options(c, "options"),
                    plan_from(c.get("columns", {})), plan_from(c.get("relax_columns", {})))
        for c in json.get("closures", ()))
    statuses = tuple(
        StatusInfo(s["name"], s["mask"], s.get("meaning", "")) for s in json.get("statuses", ()))
    processes = tuple(
        ProcessInfo(p["name"], p.get("summary", ""), _options(p, "parameters"),
                    _columns(p, "inputs"))
        for p in json.get("processes", ()))
    tables = tuple(
        TableInfo(t["name"], t["summary"], tuple(
            RangeInfo(r["name"], r["unit"], r.get("lowest", 0.0), r.get("highest", 0.0))
            for r in t["ranges"]))
        for t in json.get("tables", ()))
    return Description(json["version"], json["simd_target"], closures, statuses, processes,
                       tuple(json.get("opacity_tables", ())), tables, _notes(json))
