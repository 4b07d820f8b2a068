"""Requests with many sets, whose recipes are large and whose single cells can take seconds."""

import numpy as np
import plain
import pytest
import radclosure
from programs import METRICS, Server, wait_until

CELL = {"E": 1, "Fx": 0.2, "Fy": 0, "Fz": 0, "T": 1, "rho": 1e4, "cv": 0.01, "dt": 1}
SPECTRUM = ",".join(f"{energy} {2 + np.sin(i)}"
                    for i, energy in enumerate(np.geomspace(0.01, 30, 4096)))


def sets(count):
    return {"sets": ",".join(f"s{i}" for i in range(count)), "emits": "none"}


def relax(evaluator, count, cells, psi=1):
    columns = {**CELL, "chi_a": np.linspace(0.5, 2, cells)}
    return evaluator.relax(columns, want="s0.E,T", closure="m1", units="natural", psi=psi,
                           number="no", **sets(count))


def long_step(cells=1, dt=1):
    return plain.request(cells, ["T"], "grad5",
                         {"opacity": "spectrum", "spectrum": SPECTRUM, **sets(256)},
                         **{**CELL, "N": 0.4, "dt": dt})


def test_memory_is_not_made_anew_for_each_step_or_request():
    """A workspace for these has thousands of pages, and each request takes several steps."""
    with Server("--threads", 1) as server, radclosure.connect(server.address) as remote:
        for psi in (1, 2):
            relax(remote, 60, 8, psi)
        before = server.page_faults()
        results = [relax(remote, 60, 24, psi) for psi in (1, 2, 1, 2)]
        assert server.page_faults() - before < 1000
    here = relax(radclosure.connect(), 60, 24, 2)
    assert all(np.array_equal(results[-1][name], here[name]) for name in here)


def test_memory_is_bounded_however_many_methods_take_turns():
    with Server("--threads", 1) as server, radclosure.connect(server.address) as remote:
        sizes = []
        for psi in np.linspace(1, 2, 80):
            relax(remote, 20, 1, psi)
            sizes.append(server.megabytes("VmSize"))
    assert max(sizes[60:]) - max(sizes[:40]) < 0.2 * (sizes[39] - sizes[0]) + 64


def test_sets_share_one_copy_of_their_spectrum():
    """A copy for each would take over 100 MB."""
    with Server() as server, plain.channel(server.address) as link:
        plain.expect_service(server.address)
        before = server.megabytes("VmRSS")
        for outputs in ("s0.E", "s1.E", "s2.E"):
            message = long_step(0)
            message.outputs[:] = [outputs]
            plain.start(link, message, "Relax").result()
        assert server.megabytes("VmRSS") - before < 150


@pytest.mark.parametrize("first", [None, 0, 1], ids=["new", "known", "thought quick"])
def test_one_long_cell_stops_when_its_client_has_left(first):
    """Had the server gone on to the cell's end, it would have counted it."""
    with Server("--threads", 1, *METRICS) as server, plain.channel(server.address) as link:
        if first is not None:  # a cell with no valid dt takes no step
            for _ in range(2):
                plain.start(link, long_step(first, dt=-1), "Relax").result()
        before = server.metric("cells_total"), server.processor_seconds()
        call = plain.start(link, long_step(), "Relax")
        wait_until(lambda: server.processor_seconds() > before[1] + 0.2)
        call.cancel()
        wait_until(lambda: server.metric("requests") == 0)
        assert server.metric("cells_total") == before[0]
        plain.expect_service(server.address)


def test_a_step_that_is_broken_off_is_taken_again():
    """After quick cells, a slow one starts on a thread of the network, and is moved from it."""
    def step(evaluator, dt):
        return evaluator.relax({**CELL, "N": 0.4, "dt": np.array(dt)}, want="state,T",
                               closure="grad5", units="natural", opacity="spectrum",
                               spectrum=SPECTRUM, spectrum_model="positive", **sets(8))

    here = step(radclosure.connect(), [-1, 1])
    assert here["s7.E"][1] < 0.9 * CELL["E"]
    with Server("--threads", 1, *METRICS) as server, radclosure.connect(server.address) as remote:
        for _ in range(2):
            step(remote, [-1, -1])
        there = step(remote, [-1, 1])
        assert server.metric("cells_total") == 6
    for name in here:
        np.testing.assert_array_equal(there[name], here[name])
