"""The Share call, from a client that follows no rule."""

import mmap
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import grpc
import numpy as np
import plain
import pytest
from plain import messages
from programs import METRICS, Server, wait_until

CELLS = 20_000
BYTES = 8 * 8 * CELLS


@pytest.fixture(scope="module")
def on_socket(tmp_path_factory):
    address = f"unix:{tmp_path_factory.mktemp('share')}/s"
    with Server("--max-shared", "64MiB", *METRICS, listen=address) as server:
        yield server


@pytest.fixture
def local(on_socket):
    yield on_socket
    plain.expect_service(on_socket.address)
    wait_until(lambda: on_socket.metric("shared_bytes") == 0)
    wait_until(lambda: "memfd" not in Path(f"/proc/{on_socket.process.pid}/maps").read_text())


def share(address):
    return plain.Stream(address, "Share", messages.ShareResponse)


def open_region(stream):
    return os.open(stream.ask(messages.ShareRequest(region_bytes=BYTES)).path, os.O_RDWR)


def batch(cells=CELLS, status_offset=8 * 5 * CELLS, **output):
    """Rows of the region: E, Fx, Fy, Fz, Pxx and the statuses."""
    places = [messages.Place(name=name, offset=8 * CELLS * row, stride=1)
              for row, name in enumerate(["E", "Fx", "Fy", "Fz"])]
    return messages.ShareRequest(
        method=messages.Method(closure="m1", options={"units": "natural"}), cells=cells,
        inputs=places, status_offset=status_offset,
        outputs=[messages.Place(**{"name": "Pxx", "offset": 8 * 4 * CELLS, "stride": 1, **output})])


def test_the_region_cannot_be_resized_and_noise_in_it_does_no_harm(local):
    with share(local.address) as stream:
        file = open_region(stream)
        assert os.fstat(file).st_mode & 0o777 == 0o600
        for size in (0, 2 * BYTES):
            with pytest.raises(PermissionError):
                os.ftruncate(file, size)
        rows = np.frombuffer(mmap.mmap(file, BYTES)).reshape(8, CELLS)
        noise = np.random.default_rng(1)
        scribbler = threading.Thread(target=lambda: [
            np.copyto(rows, np.frombuffer(noise.bytes(BYTES)).reshape(8, CELLS))
            for _ in range(200)])
        scribbler.start()
        while scribbler.is_alive():
            assert stream.ask(batch()).cells == CELLS
        rows[:] = 0
        rows[0] = 3
        stream.ask(batch())
        np.testing.assert_allclose(rows[4], 1)


@pytest.mark.parametrize("wrong", [
    {"offset": BYTES}, {"offset": BYTES - 8}, {"offset": 2**64 - 8}, {"offset": 4},
    {"stride": 2**62}, {"stride": -2**63}, {"stride": -5}, {"stride": 0}, {"name": "flux"},
    {"status_offset": BYTES - 4}, {"status_offset": 2}, {"cells": 8 * CELLS}], ids=str)
def test_a_place_outside_the_region_is_refused(local, wrong):
    with share(local.address) as stream, pytest.raises(grpc.RpcError) as error:
        os.close(open_region(stream))
        stream.ask(batch(**wrong))
    assert error.value.code() == grpc.StatusCode.INVALID_ARGUMENT


def test_regions_are_limited_and_belong_to_one_stream(local, server):
    for address, first, phrase in (
            (local.address, messages.ShareRequest(region_bytes=2**64 - 1), "--max-shared"),
            (local.address, batch(), "must give region_bytes"),
            (server.address, messages.ShareRequest(region_bytes=8), "unix socket")):
        with share(address) as stream, pytest.raises(grpc.RpcError, match=phrase):
            stream.ask(first)


def test_a_client_that_is_killed_leaves_nothing_behind(local):
    program = f"""from test_share import *
stream = share({local.address!r})
open_region(stream)
while True:
    stream.ask(batch())"""
    before = local.metric("cells_total")
    path = os.pathsep.join([str(Path(__file__).parent), *sys.path])
    with subprocess.Popen([sys.executable, "-Bc", program],
                          env={**os.environ, "PYTHONPATH": path}) as client:
        try:
            wait_until(lambda: local.metric("cells_total") > before)
        finally:
            client.send_signal(signal.SIGKILL)
