"""The warnings that a call's plan asks for."""

from __future__ import annotations

from typing import Iterable

from ._description import Plan


class UnusedInputWarning(UserWarning):
    """A column or an option that radclosure knows has no effect on this call."""


class ModelWarning(UserWarning):
    """The call is a poor model, though its cells may be ok. An evaluator gives each only once."""


def warnings_for(plan: Plan, given: Iterable[str],
                 unread: Iterable[str]) -> list[tuple[str, type[Warning]]]:
    """For a table from which the inputs `given` come, and whose other columns are `unread`."""
    inputs = set(given)
    warnings: list[tuple[str, type[Warning]]] = [
        (note.text, ModelWarning) for note in plan.notes if note.holds_for(inputs)]
    columns = [name for name in unread if name.rpartition(".")[2] in plan.known_inputs]
    options = [name.replace("-", "_") for name in plan.unused_options]
    for kind, names in (("columns", columns), ("options", options)):
        if names:
            warnings.append((f"these {kind} have no effect on this call: {', '.join(names)}",
                             UnusedInputWarning))
    return warnings
