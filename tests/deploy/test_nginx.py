import subprocess

import pytest
from drivers import DRIVERS, Failure, close_beams, send
from programs import METRICS, SOURCE, Server, debian_program, free_port, radclosure, wait_until
from simulations import Simulation


@pytest.fixture
def balanced(tmp_path):
    """Real nginx, with the project's configuration and other ports."""
    address = f"127.0.0.1:{free_port()}"
    with Server(*METRICS) as a, Server(*METRICS) as b:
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


def test_a_simulation_outlives_a_server_behind_it(balanced, tmp_path):
    address, *servers = balanced
    run = Simulation(tmp_path / "balanced", "crossing", 48, 2, address)
    wait_until(lambda: sum(server.metric("cells_total") for server in servers) > 100_000)
    max(servers, key=lambda server: server.metric("cells_total")).kill()
    assert run.process.poll() is None
    assert run.result() == Simulation(tmp_path / "calm", "crossing", 48).result()
