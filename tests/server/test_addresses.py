import socket
import time

import plain
import pytest
from programs import Server, is_listening, radclosure, refusal


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


needs_ipv6 = pytest.mark.skipif(not has_ipv6(), reason="this machine has no IPv6 on loopback")


@needs_ipv6
def test_ipv6_in_the_file_and_for_the_metrics(tmp_path):
    (tmp_path / "serve.conf").write_text("metrics = [::1]:0  # [sic]\nmax-cells = 10\n")
    with Server("--config", tmp_path / "serve.conf", listen="[::1]:0") as server:
        assert server.address.startswith("[::1]:") and "http://[::1]:" in server.log()
        assert "at most 10 " in plain.refused(server.address, plain.request(11)).details()
        assert server.metric("refusals_total") == 1


def test_a_list_in_the_file_may_span_lines(tmp_path):
    (tmp_path / "serve.conf").write_text(
        'opacity-table = [\n"a=first",  # one\n"b=second"]  # two\nthreads = 1\n')
    assert "first: cannot" in refusal("serve", "--listen", "127.0.0.1:0", "--config",
                                      tmp_path / "serve.conf")


@pytest.mark.parametrize("host", ["127.0.0.1", pytest.param("[::1]", marks=needs_ipv6)])
def test_localhost_needs_its_port_on_every_address(host):
    with Server(listen="localhost:0") as server:
        assert is_listening(server.address.replace("localhost", host))
    with Server(listen=f"{host}:0") as owner:
        taken = owner.address.replace(host, "localhost")
        assert "in use" in refusal("serve", "--listen", taken, timeout=30)
        assert "in use" in refusal("serve", "--listen", "127.0.0.1:0", "--metrics", taken,
                                   timeout=30)


def test_another_host_can_be_advertised(tmp_path):
    for given, written in (("localhost", "localhost:"), ("::1", "[::1]:"), ("[::1]", "[::1]:")):
        with Server("--advertise", given) as server:
            assert server.address.startswith(written)
            radclosure("ping", server.address.replace(written, "127.0.0.1:"))
    for listen, given in (("127.0.0.1:0", "localhost:80"), (f"unix:{tmp_path}/s", "localhost")):
        assert "--advertise" in refusal("serve", "--listen", listen, "--advertise", given,
                                        timeout=30)


def test_keepalive_pings_are_limited_to_two_a_second(server):
    def frame(kind, payload=b""):
        return len(payload).to_bytes(3, "big") + bytes([kind]) + bytes(5) + payload

    def is_answered(ping):
        link.sendall(frame(6, ping))
        while ping not in heard and (more := link.recv(4096)):
            heard.extend(more)
        return b"too_many_pings" not in heard

    heard = bytearray()
    with socket.create_connection(server.address.split(":"), timeout=30) as link:
        link.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + frame(4))
        for number in range(4):  # gRPC forgives two
            time.sleep(0.55 * (number > 0))
            assert is_answered(b"slow %3d" % number)
        assert not all(is_answered(b"fast %3d" % number) for number in range(100))
