import contextlib
import signal
import time

import pytest
from programs import METRICS, Server, wait_until
from simulations import Simulation


@pytest.mark.parametrize("problem, cells, ranks", [("farris2", 20, 3), ("shadow", 18, 4),
                                                   ("su-olson", 32, 2)])
def test_ranks_give_the_serial_result(tmp_path, problem, cells, ranks):
    assert (Simulation(tmp_path / "mpi", problem, cells, ranks).result()
            == Simulation(tmp_path / "serial", problem, cells).result())


@pytest.mark.parametrize("kind", ["tcp", "unix"])
def test_faults_change_no_bit(tmp_path, kind):
    folder = tmp_path / "servers"
    folder.mkdir()
    stack = contextlib.ExitStack()

    def start(name):
        return stack.enter_context(Server(
            *METRICS, address_file=folder / name,
            listen="127.0.0.1:0" if kind == "tcp" else f"unix:{tmp_path}/{name}"))

    def works(server):
        before = server.metric("cells_total")
        wait_until(lambda: server.metric("cells_total") > before + 5000, 60)
        assert run.process.poll() is None

    with stack:
        a = start("a")
        run = Simulation(tmp_path / "faults", "crossing", 32, 2, folder,
                         {"RADCLOSURE_STALL": "1", "RADCLOSURE_CHUNK_BYTES": "60000"})
        stack.callback(run.process.terminate)
        works(a)
        a.kill()  # for a while there is none
        time.sleep(0.5)
        b = start("b")
        works(b)
        b.stop()
        a = start("a")
        works(a)
        b.resume()  # and finishes work that is no longer wanted
        a.process.terminate()
        works(b)
        b.kill()
        works(start("b"))
        disturbed = run.result()
    assert disturbed == Simulation(tmp_path / "calm", "crossing", 32).result()


def test_a_suspended_job_does_not_run_out_of_time(tmp_path):
    with Server(*METRICS) as server:
        run = Simulation(tmp_path, "crossing", 24, None, server.address,
                         {"RADCLOSURE_DEADLINE": "2"})
        wait_until(lambda: server.metric("cells_total") > 0)
        server.stop()
        time.sleep(0.2)
        assert run.process.poll() is None
        run.process.send_signal(signal.SIGSTOP)
        time.sleep(2.2)
        run.process.send_signal(signal.SIGCONT)
        time.sleep(0.2)
        server.resume()
        assert run.result()


def test_with_no_server_left_every_rank_ends(tmp_path):
    with Server(*METRICS) as server:
        run = Simulation(tmp_path, "crossing", 128, 2, server.address, {"RADCLOSURE_DEADLINE": "2"})
        wait_until(lambda: server.metric("cells_total") > 0)
    with pytest.raises(AssertionError, match="no radclosure server answers"):
        run.result()
