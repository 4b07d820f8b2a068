"""What must hold however the servers are reached. They have been started with METRICS."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import plain
import radclosure
from drivers import LIBRARIES, close_beams, send
from programs import is_listening, wait_until


def close_cell(evaluator):
    return evaluator.evaluate({"E": 3, "Fx": 0, "Fy": 0, "Fz": 0}, closure="m1")["Pxx"]


def expect_patience_with_busy_servers(address, servers):
    """With a fallback, a client that took a server for stalled would do the work itself."""
    cells = 1500

    def ask(language):
        return send(language, address, "evaluate", "grad55", "units=natural",
                    plain.costly_cells(cells), ["speed_max_x"],
                    {"RADCLOSURE_STALL": 1.5, "RADCLOSURE_FALLBACK": "on"})["speed_max_x"]

    with ThreadPoolExecutor() as pool:
        speeds = np.array(list(pool.map(ask, LIBRARIES)))
    assert 0 < speeds.min() == speeds.max()
    assert sum(server.metric("cells_total") for server in servers) == cells * len(LIBRARIES)


def expect_clients_to_leave(language, address, stopping, healthy):
    """An open call keeps one server from ending, for longer than any client would wait."""
    with plain.Stream(stopping.address) as holder, radclosure.connect(address) as running:
        holder.ask(plain.request())
        wait_until(lambda: close_cell(running) and stopping.metric("cells_total") > 1)
        stopping.process.terminate()
        wait_until(lambda: not is_listening(stopping.address))
        before = healthy.metric("cells_total")
        for _ in range(3):
            close_cell(running)
            close_beams(language, address, 1)
        assert healthy.metric("cells_total") >= before + 6
        assert holder.ask(plain.request()).cells == 1
    assert stopping.process.wait(60) == 0
