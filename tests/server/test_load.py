"""Work that takes long."""

import queue

import grpc
import numpy as np
import plain
import pytest
from programs import METRICS, Server, wait_until
from scenarios import expect_patience_with_busy_servers

HEARTBEAT = plain.messages.EvaluateResponse(heartbeat=True)


@pytest.fixture
def single():
    with Server("--threads", 1, *METRICS) as server:
        yield server


@pytest.mark.parametrize("kind", ["tcp", "unix"])
def test_a_busy_server_does_not_look_stalled(kind, tmp_path):
    listen = "127.0.0.1:0" if kind == "tcp" else f"unix:{tmp_path}/s"
    with Server("--threads", 1, *METRICS, listen=listen) as server:
        expect_patience_with_busy_servers(server.address, [server])


def test_only_a_stream_that_asks_gets_heartbeats(single):
    asking = [("radclosure-heartbeat-ms", "1")]
    with plain.Stream(single.address, metadata=asking) as stream:
        stream.send(plain.expensive(100_000))
        with plain.Stream(single.address) as other:
            assert other.ask(plain.expensive(200)).cells == 200
        assert [stream.read() for _ in range(3)] == 3 * [HEARTBEAT]
    with plain.Stream(single.address, metadata=[("radclosure-heartbeat-ms", "soon")]) as stream:
        with pytest.raises(grpc.RpcError, match="radclosure-heartbeat-ms is 'soon'"):
            stream.ask(plain.request())


def test_like_requests_end_one_after_another(single):
    """So a client that knows no heartbeats gets answers too, and loses little when it gives up."""
    plain.expect_service(single.address)
    used = queue.SimpleQueue()
    with plain.channel(single.address) as link:
        plain.start(link, plain.expensive(1)).result()
        before = single.processor_seconds()
        calls = [plain.start(link, plain.expensive(150)) for _ in range(12)]
        for call in calls:
            call.add_done_callback(lambda _: used.put(single.processor_seconds() - before))
        ends = [used.get(timeout=120) for _ in calls]
    assert all(call.result().cells == 150 for call in calls)
    assert ends[2] < 0.7 * ends[-1]


def whole_table(seed, cells):
    """The largest spectrum, at temperatures all over its table."""
    chi = np.exp(np.random.default_rng(seed).uniform(0, 8, 4096))
    spectrum = ",".join(f"{e} {c}" for e, c in zip(np.geomspace(1, 1e14, 4096), chi))
    return plain.request(cells, ["G_E"], "grad5", {"opacity": "spectrum", "spectrum": spectrum},
                         N=1, T=np.resize(np.geomspace(1e-2, 1e20, 300), cells))


def test_building_tables_holds_up_no_one_and_can_be_cancelled(single):
    with plain.channel(single.address) as link:
        calls = [plain.start(link, whole_table(seed, 300)) for seed in range(12)]
        wait_until(lambda: single.metric("requests") + single.metric("compute_seconds_count") == 12)
        plain.expect_service(single.address)
        for call in calls:
            call.cancel()
        wait_until(lambda: single.metric("requests") == 0)
    assert single.metric('cells_total{closure="grad5"') <= 6 * 300
