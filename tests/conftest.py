import contextlib
import functools
import random
import socket
from collections import defaultdict

import places
import programs
import pytest


def pytest_addoption(parser):
    parser.addoption("--sample", type=float, default=1, metavar="SHARE",
                     help="run only this share of the tests, each in all its places")
    parser.addoption("--seed", default="1", help="which tests are in the sample")


def pytest_generate_tests(metafunc):
    if names := places.places_of(metafunc):
        metafunc.parametrize("place", names, indirect=True)


def pytest_collection_modifyitems(config, items):
    items[:] = [item for item in items
                if random.Random(config.getoption("seed") + places.in_any_place(item)).random()
                < config.getoption("sample")]


@pytest.fixture(scope="session")
def server():
    with programs.Server() as running:
        yield running


@pytest.fixture(scope="session")
def shared_server():
    """Gives the server of a place, which starts when it is first wanted."""
    with contextlib.ExitStack() as stack:
        yield functools.cache(lambda place: stack.enter_context(places.server_at(place)))


@pytest.fixture(scope="session")
def first_outcomes():
    return defaultdict(dict)


@pytest.fixture(autouse=True)
def place(request, shared_server, first_outcomes, tmp_path_factory, monkeypatch):
    """None for a test that is not of the command line. See support/places.py."""
    if not hasattr(request, "param"):
        return None
    name = request.param
    chosen = places.Place(name, shared_server(name) if name in places.SOCKETS else None,
                          tmp_path_factory.getbasetemp(),
                          first_outcomes[places.in_any_place(request.node)])
    monkeypatch.setattr(programs, "route", chosen.route)
    return chosen


@pytest.fixture
def closed_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"
