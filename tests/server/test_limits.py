import contextlib

import grpc
import plain
import pytest
from drivers import LIBRARIES, Failure, close_beams
from programs import IS_SANITIZED, METRICS, Server, wait_until

EXHAUSTED = grpc.StatusCode.RESOURCE_EXHAUSTED


def is_pushed_back(error):
    return "grpc-retry-pushback-ms" in dict(error.trailing_metadata())


@pytest.mark.parametrize("flag, value, message, phrase", [
    ("--max-cells", 100, plain.request(101), "--max-cells"),
    ("--max-columns", 5, plain.request(vx=0, vy=0), "--max-columns"),
    ("--max-columns", 5, plain.request(outputs=["Pxx"] * 10_000), "--max-columns"),
    ("--max-table", "1KiB", plain.request(options={"spectrum": "1 1," * 300}), "--max-table"),
    ("--max-message", "64KiB", plain.request(10_000), "larger than max"),
    ("--max-message", "64KiB", plain.request(2000, ["flux"]), "--max-message"),
    ("--max-constant-answer", "1KiB", plain.request(100, E=3), "--max-constant-answer"),
    ("--max-memory", "64KiB", plain.request(5000), "--max-memory"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_request_past_a_limit_is_told_which(flag, value, message, phrase):
    with Server(flag, value) as server:
        error = plain.refused(server.address, message)
        assert error.code() == EXHAUSTED and phrase in error.details()
        assert not is_pushed_back(error)
        plain.expect_service(server.address)


def test_one_array_of_inputs_cannot_buy_a_huge_answer(server):
    error = plain.refused(server.address, plain.request(3_000_000, ["flux"]))
    assert error.code() == EXHAUSTED and "--max-message" in error.details()


@pytest.mark.parametrize("language", LIBRARIES)
@pytest.mark.parametrize("limit", [("--max-cells", 700), ("--max-message", "32KiB"),
                                   ("--max-memory", "256KiB")], ids=lambda limit: limit[0])
def test_clients_cut_their_chunks_to_fit(language, limit):
    with Server(*limit) as server:
        close_beams(language, server.address, 50_000)


@pytest.mark.parametrize("language", LIBRARIES)
def test_a_limit_that_no_chunk_fits_is_reported(language):
    with Server("--max-columns", 2) as server, pytest.raises(Failure, match="max-columns") as fault:
        close_beams(language, server.address, 1000)
    assert fault.value.code == 8


def test_streams_are_limited_and_clients_wait_for_one():
    with Server("--max-streams", 1, *METRICS) as server, plain.Stream(server.address) as holder:
        holder.ask(plain.request())
        error = plain.refused(server.address, plain.request())
        assert error.code() == EXHAUSTED and "--max-streams" in error.details()
        assert is_pushed_back(error)
        for language in ("cpp", "python"):
            before = server.metric("refusals_total")
            with pytest.raises(Failure, match="max-streams"):
                close_beams(language, server.address, env={"RADCLOSURE_DEADLINE": 1})
            assert 2 <= server.metric("refusals_total") - before <= 11, "it backs off"
        holder.close()
        close_beams("cpp", server.address)


def test_clients_that_do_not_read_are_bounded_and_then_dropped():
    large = plain.request(60_000, ["flux"])  # 3 MB for each answer
    with Server("--max-memory", "64MiB", "--write-timeout", 2, "--threads", 2, *METRICS) as server:
        before = server.megabytes()
        with contextlib.ExitStack() as stack:
            for _ in range(3):
                greedy = stack.enter_context(plain.Stream(server.address))
                for _ in range(300):
                    greedy.send(large)
            while server.metric('refusals_total{reason="write-timeout"') < 3:
                plain.expect_service(server.address)
                assert server.metric("work_bytes") <= 64 << 20
            wait_until(lambda: server.metric("work_bytes") == 0)
        assert IS_SANITIZED or server.megabytes() - before < 150


def test_an_expensive_batch_starves_no_one_and_stops_when_cancelled():
    with Server("--threads", 1, *METRICS) as server, plain.channel(server.address) as link:
        calls = [plain.start(link, plain.expensive(1_000_000), timeout=200) for _ in range(3)]
        wait_until(lambda: server.metric("requests") == 3)
        before = server.processor_seconds()
        wait_until(lambda: server.processor_seconds() > before + 0.2)
        for _ in range(10):
            plain.expect_service(server.address)
        assert not any(call.done() for call in calls)
        for call in calls:
            call.cancel()
        wait_until(lambda: server.metric("requests") + server.metric("work_bytes") == 0)
        assert server.metric('cells_total{closure="grad55"') == 0
