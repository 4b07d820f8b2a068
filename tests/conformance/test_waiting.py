"""How long clients wait, for a stand-in that is as slow as a test needs and uses no processor."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import plain
import pytest
import radclosure
from drivers import LIBRARIES, close_beams
from programs import SOURCE, wait_until
from scenarios import close_cell

HEARTBEAT = plain.messages.EvaluateResponse(heartbeat=True).SerializeToString()


class StandIn(grpc.GenericRpcHandler):
    """Passes requests on to a real server. Before a batch's answer it sends what `delay` yields,
    which is given the number of that try and its context."""

    def __init__(self, link, delay):
        self.tries = 0
        self.refusals = 0
        self.address = None
        self._link = link
        self._delay = delay

    def service(self, details):
        def answer(requests, context):
            if self.refusals > 0:
                self.refusals -= 1
                context.abort(grpc.StatusCode.UNAVAILABLE, "the server is stopping")
            for request in requests:
                if "Evaluate" in details.method:
                    self.tries += 1
                    yield from self._delay(self.tries, context)
                yield self._link.unary_unary(details.method)(request)

        return grpc.stream_stream_rpc_method_handler(answer)


@contextlib.contextmanager
def standing_in(server, delay):
    with plain.channel(server.address) as link, ThreadPoolExecutor(4) as pool:
        stand_in = StandIn(link, delay)
        front = grpc.server(pool, [stand_in])
        stand_in.address = f"127.0.0.1:{front.add_insecure_port('127.0.0.1:0')}"
        front.start()
        try:
            yield stand_in
        finally:
            front.stop(0).wait()


def silence(context, seconds=60):
    ended = threading.Event()
    if context.add_callback(ended.set):
        ended.wait(seconds)


@pytest.mark.parametrize("language", LIBRARIES)
def test_a_client_waits_while_there_are_heartbeats_and_no_longer(server, language):
    outlasted = []

    def beat_and_stall(number, context):
        if number > 1:
            return
        every = int(dict(context.invocation_metadata())["radclosure-heartbeat-ms"]) / 1000
        for _ in range(6):
            time.sleep(every)
            yield HEARTBEAT
        outlasted.append(context.is_active())
        silence(context)

    with standing_in(server, beat_and_stall) as stand_in:
        close_beams(language, stand_in.address, env={"RADCLOSURE_STALL": 1})
    assert outlasted == [True] and stand_in.tries == 2


@pytest.mark.parametrize("language", LIBRARIES)
def test_an_older_server_with_no_heartbeats_gets_longer_at_each_try(server, language):
    with standing_in(server, lambda _, context: silence(context, 0.5) or ()) as stand_in:
        close_beams(language, stand_in.address, env={"RADCLOSURE_STALL": 0.2})
    assert stand_in.tries > 1


def test_python_moves_to_a_stream_when_quick_work_turns_slow(server):
    is_stream = []

    def slow_down(number, context):
        is_stream.append("radclosure-heartbeat-ms" in dict(context.invocation_metadata()))
        if not is_stream[-1]:
            silence(context)
        return ()

    with standing_in(server, slow_down) as stand_in:
        with radclosure.connect(stand_in.address, stall=1000) as evaluator:
            wait_until(lambda: close_cell(evaluator) and not all(is_stream))
    assert is_stream[0] and is_stream[-2:] == [False, True]


@pytest.mark.parametrize("language", LIBRARIES)
def test_a_new_client_tries_again_after_a_server_that_is_stopping(server, language):
    with standing_in(server, lambda *_: ()) as stand_in:
        stand_in.refusals = 2
        close_beams(language, stand_in.address)
    assert stand_in.refusals == 0


def test_time_for_which_python_is_suspended_does_not_count(server):
    resumed = threading.Event()
    with standing_in(server, lambda *_: resumed.wait(60) and ()) as stand_in:
        env = {**os.environ, "RADCLOSURE_SERVER": stand_in.address, "RADCLOSURE_DEADLINE": "2"}
        with subprocess.Popen([sys.executable, SOURCE / "client/examples/close_cells.py"],
                              env=env, stdout=subprocess.DEVNULL) as client:
            wait_until(lambda: stand_in.tries == 1)
            client.send_signal(signal.SIGSTOP)
            time.sleep(2.2)
            client.send_signal(signal.SIGCONT)
            time.sleep(0.1)
            resumed.set()
    assert client.returncode == 0


def test_a_delay_in_pythons_own_thread_does_count(server):
    delayed = threading.Event()

    def meddle(*_):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
        delayed.wait(60)
        time.sleep(0.3)  # in time for a deadline that had been put off
        return ()

    handler = signal.signal(signal.SIGUSR1, lambda *_: (time.sleep(2.2), delayed.set()))
    try:
        with standing_in(server, meddle) as stand_in, pytest.raises(radclosure.DeadlineExceeded):
            with radclosure.connect(stand_in.address, deadline=2) as evaluator:
                close_cell(evaluator)
    finally:
        signal.signal(signal.SIGUSR1, handler)
    assert delayed.is_set()
