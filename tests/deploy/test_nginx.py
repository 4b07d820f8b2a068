import contextlib
import subprocess
from pathlib import Path

import plain
import pytest
from drivers import DRIVERS, LIBRARIES, Failure, close_beams, send
from programs import METRICS, SOURCE, Server, debian_program, free_port, radclosure, wait_until
from scenarios import expect_clients_to_leave, expect_patience_with_busy_servers
from simulations import Simulation


@pytest.fixture
def balanced(tmp_path):
    """Real nginx, with the project's configuration and other ports."""
    address = f"127.0.0.1:{free_port()}"
    flags = *METRICS, "--threads", 1, "--grace", 1000
    with Server(*flags) as a, Server(*flags) as b:
        text = (SOURCE / "deploy/cluster/nginx.conf").read_text()
        for port, new in ((20910, address), (20911, a.address), (20912, b.address)):
            text = text.replace(f"127.0.0.1:{port}", new)
        folders = "".join(f"{kind}_temp_path {tmp_path}/{kind};"
                          for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; pid {tmp_path}/pid; events {{}} http {{ access_log off; {folders}\n"
            f"{text} }}")
        with subprocess.Popen([debian_program("nginx", "usr/sbin/nginx"), "-e", "stderr", "-c",
                               tmp_path / "nginx.conf"]) as nginx:
            try:
                radclosure("ping", address, "--wait", 30)
                yield address, a, b
            finally:
                nginx.terminate()


def test_every_client_is_balanced(balanced):
    address, *servers = balanced
    for language in DRIVERS:
        close_beams(language, address, 300_000)
        with pytest.raises(Failure, match="missing columns"):
            send(language, address, "evaluate", "m1", "units=si", {"E": [1]}, ["Pxx"])
    assert all(server.metric("cells_total") > 0 for server in servers)


def test_one_connection_carries_more_streams_than_nginxs_default(balanced):
    address, *servers = balanced
    with plain.channel(address) as link:
        calls = [plain.start(link, plain.expensive(5000)) for _ in range(140)]
        wait_until(lambda: sum(server.metric("streams") for server in servers) == len(calls))


def test_connections_to_the_servers_are_used_again(balanced):
    address, *servers = balanced
    ports = tuple(f":{int(server.address.split(':')[1]):04X}" for server in servers)

    def connections():
        """Closed ones stay in the list for a minute, at one end or the other."""
        rows = [line.split() for name in ("tcp", "tcp6") if Path("/proc/net", name).exists()
                for line in Path("/proc/net", name).read_text().splitlines()]
        return {frozenset(end[-5:] for end in row[1:3]) for row in rows
                if row[1].endswith(ports) or row[2].endswith(ports)}

    before = connections()
    with plain.channel(address) as link:
        for _ in range(40):
            plain.start(link, plain.request(), "EvaluateStream").result()
    assert 0 < len(connections() - before) < 10


def test_a_busy_server_behind_it_does_not_look_stalled(balanced):
    address, busy, other = balanced
    other.kill()
    expect_patience_with_busy_servers(address, [busy])


@pytest.mark.parametrize("language", LIBRARIES)
def test_clients_leave_a_stopping_server(balanced, language):
    expect_clients_to_leave(language, *balanced)


def test_servers_can_be_restarted_in_quick_succession(balanced):
    address, *servers = balanced
    with contextlib.ExitStack() as stack:
        for server in servers:
            server.kill()
            for _ in range(3):
                plain.expect_service(address)
            stack.enter_context(Server(listen=server.address))


def test_a_simulation_outlives_a_server_behind_it(balanced, tmp_path):
    address, *servers = balanced
    run = Simulation(tmp_path / "balanced", "crossing", 24, 2, address)
    wait_until(lambda: sum(server.metric("cells_total") for server in servers) > 20_000)
    max(servers, key=lambda server: server.metric("cells_total")).kill()
    assert run.process.poll() is None
    assert run.result() == Simulation(tmp_path / "calm", "crossing", 24).result()
