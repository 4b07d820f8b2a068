"""Calls made with gRPC alone, so that no client library mends them."""

import queue

import grpc
import numpy as np
import pytest
from programs import case
from radclosure.v1 import closure_service_pb2 as messages

SERVICE = "/radclosure.v1.ClosureService/"


def channel(address):
    return grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0),
                                           ("grpc.use_local_subchannel_pool", 1),
                                           ("grpc.max_receive_message_length", -1)])


def request(cells=1, outputs=("Pxx",), closure="m1", options=None, **columns):
    """By default, cells at rest whose Pxx is 1."""
    message = messages.EvaluateRequest(cells=cells, outputs=outputs, method=messages.Method(
        closure=closure, options={"units": "natural", **(options or {})}))
    for name, values in {"E": np.full(cells, 3.0), "Fx": 0, "Fy": 0, "Fz": 0, **columns}.items():
        message.inputs.add(name=name, values=np.asarray(values, "f8").tobytes())
    return message


def costly_cells(cells):
    """For grad55, whose speeds take about a millisecond for each."""
    fields = {name: values[0] for name, values in case("class_55_photon").items()
              if not name.startswith("ref_")}
    return {**fields, "E": np.full(cells, fields["E"])}


def expensive(cells):
    return request(cells, ["speed_max_x"], "grad55", **costly_cells(cells))


def start(link, message, rpc="Evaluate", timeout=60):
    return link.unary_unary(SERVICE + rpc, type(message).SerializeToString,
                            messages.EvaluateResponse.FromString).future(message, timeout=timeout)


def expect_service(address):
    with channel(address) as link:
        answer = start(link, request()).result()
    assert np.frombuffer(answer.outputs[0].values) == pytest.approx([1])


def refused(address, message):
    with channel(address) as link:
        error = start(link, message).exception()
    assert error is not None
    return error


def health(address):
    """1 is SERVING, and 2 NOT_SERVING."""
    with channel(address) as link:
        return link.unary_unary("/grpc.health.v1.Health/Check")(b"", timeout=30)[1]


class Stream:
    def __init__(self, address, rpc="EvaluateStream", answer=messages.EvaluateResponse,
                 metadata=()):
        self._link = channel(address)
        self._requests = queue.SimpleQueue()
        self._call = self._link.stream_stream(
            SERVICE + rpc, lambda message: message.SerializeToString(), answer.FromString)(
            iter(self._requests.get, None), timeout=120, metadata=metadata)

    def send(self, message):
        self._requests.put(message)

    def read(self):
        return next(self._call)

    def ask(self, message):
        self.send(message)
        return self.read()

    def close(self):
        self._call.cancel()
        self._requests.put(None)
        self._link.close()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()
