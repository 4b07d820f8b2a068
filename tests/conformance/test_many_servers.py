import threading

import pytest
from dns import name_server
from drivers import LIBRARIES, Failure, close_beams
from programs import METRICS, Server
from scenarios import expect_clients_to_leave

pytestmark = pytest.mark.parametrize("language", LIBRARIES)
CELLS = 1_000_000


@pytest.fixture
def pair(tmp_path):
    with Server(*METRICS, address_file=tmp_path / "a") as a, \
            Server(*METRICS, address_file=tmp_path / "b") as b:
        yield a, b


def expect_spread(servers):
    cells = [server.metric("cells_total") for server in servers]
    assert sum(cells) == CELLS and min(cells) > 0


def test_a_list_spreads_one_batch(language, pair, closed_port):
    close_beams(language, f"{pair[0].address},{closed_port}, {pair[1].address}", CELLS)
    expect_spread(pair)


def test_a_folder_spreads_it_and_stale_files_do_no_harm(language, pair, closed_port, tmp_path):
    for name, content in {"dead": closed_port.encode(), "gone": f"unix:{tmp_path}/no".encode(),
                          "empty": b"", "noise": bytes(range(255, 0, -1)) * 9}.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "folder").mkdir()
    close_beams(language, tmp_path, CELLS)
    expect_spread(pair)


@pytest.fixture
def named():
    """An address with a DNS name, and its two servers."""
    hosts = ["127.0.0.1", "127.0.0.2"]
    with name_server(hosts) as dns, Server(*METRICS, "--grace", 1000) as a:
        port = a.address.rpartition(":")[2]
        with Server(*METRICS, listen=f"{hosts[1]}:{port}") as b:
            yield f"dns://127.0.0.1:{dns}/closures.test.:{port}", a, b


def test_a_dns_name_spreads_it(language, named):
    address, *servers = named
    close_beams(language, address, CELLS)
    expect_spread(servers)
    servers[1].kill()
    close_beams(language, address, CELLS)


def test_clients_of_a_dns_name_leave_a_stopping_server(language, named):
    expect_clients_to_leave(language, *named)


def test_a_stalled_servers_chunks_go_to_another(language, pair, tmp_path):
    pair[0].stop()
    close_beams(language, tmp_path, CELLS, {"RADCLOSURE_STALL": 1})
    assert pair[1].metric("cells_total") >= CELLS


def test_a_client_waits_for_a_folders_first_server(language, tmp_path):
    started = []
    late = threading.Timer(1, lambda: started.append(Server(address_file=tmp_path / "late")))
    late.start()
    try:
        close_beams(language, tmp_path)
    finally:
        late.join()
        started[0].kill()


def test_with_no_server_left_there_is_an_error_or_the_fallback(language, pair, tmp_path):
    pair[0].kill()
    pair[1].stop()
    with pytest.raises(Failure) as failure:
        close_beams(language, tmp_path, CELLS, {"RADCLOSURE_DEADLINE": 0.5})
    assert failure.value.code in (4, 14)
    close_beams(language, tmp_path, CELLS, {"RADCLOSURE_STALL": 0.3, "RADCLOSURE_FALLBACK": "on"})
