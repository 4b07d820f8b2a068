import json
import os
import re
import signal
from pathlib import Path

import grpc
import numpy as np
import plain
import pytest
from programs import (METRICS, RADCLOSURE, Server, debian_program, is_listening, needs_namespaces,
                      radclosure, refusal, run, wait_until)

FORGERY = 'x"} 1\n[2030-01-01] [info] forged\x1b[2J\\'


def test_metrics_count_the_work_and_pass_promtool():
    with Server(*METRICS) as server, plain.channel(server.address) as link:
        plain.start(link, plain.request(4, E=[3, 3, -1, np.nan])).result()
        plain.refused(server.address, plain.request(closure=FORGERY))
        counts = {status: server.metric(f'cells_total{{closure="m1",status="{status}"')
                  for status in ("ok", "repaired", "invalid", "limited")}
        assert counts == {"ok": 2, "repaired": 1, "invalid": 1, "limited": 0}
        assert server.metric('refusals_total{reason="invalid"') == 1
        assert server.metric("queue_seconds_count") == server.metric("compute_seconds_count") == 1
        wait_until(lambda: server.metric("work_bytes") + server.metric("streams") == 0)
        text = server.metrics_text()
    assert "forged" not in text
    run(debian_program("prometheus", "usr/bin/promtool"), "check", "metrics", input=text)


def test_every_counter_is_there_from_the_start():
    limits = re.findall(r"--(max-[a-z-]+|write-timeout) ", radclosure("serve", "--help").stdout)
    with Server(*METRICS) as server:
        counts = dict(re.findall(r'refusals_total{reason="(.+)"} (.+)', server.metrics_text()))
    assert counts == dict.fromkeys(
        [*limits, "invalid", "unauthenticated", "draining", "out-of-memory", "internal"], "0")


@pytest.mark.parametrize("form", ["text", "json"])
def test_clients_cannot_forge_log_lines(form):
    with Server("--log-format", form, "--log-level", "debug") as server:
        for message in (plain.request(closure=FORGERY), plain.request(outputs=[FORGERY]),
                        plain.request(options={"units": FORGERY}), plain.request(**{FORGERY: 1})):
            plain.refused(server.address, message)
        lines = server.log().splitlines()
    assert len(lines) == 5 and all(line.isprintable() for line in lines)
    if form == "json":
        assert [json.loads(line)["level"] for line in lines] == ["info"] + 4 * ["warning"]


def test_health_is_not_serving_while_calls_are_still_taken():
    with Server("--drain", 2) as server:
        assert plain.health(server.address) == 1
        server.process.terminate()
        wait_until(lambda: plain.health(server.address) == 2)
        plain.expect_service(server.address)
        assert server.process.wait(60) == 0


def test_a_stopping_server_gives_up_its_port_and_standing_streams_while_a_call_finishes():
    with Server() as server, plain.Stream(server.address) as stream, \
            plain.Stream(server.address, metadata=[("radclosure-standing", "1")]) as standing, \
            plain.channel(server.address) as link:
        health = link.unary_stream("/grpc.health.v1.Health/Watch")(b"", timeout=60)
        assert next(health)[1] == 1
        stream.ask(plain.request())
        standing.ask(plain.request())
        server.process.terminate()
        assert next(health)[1] == 2
        with pytest.raises(grpc.RpcError, match="the server is stopping"):
            standing.read()
        wait_until(lambda: not is_listening(server.address))
        with Server(listen=server.address):
            plain.start(link, plain.request()).result()
        assert stream.ask(plain.request()).cells == 1
        stream.close()
        assert server.process.wait(60) == 0


def test_as_process_one_it_ends_at_the_second_signal(tmp_path):
    needs_namespaces("-rpf")
    program = tmp_path / "contained"
    program.write_text(f'#!/bin/sh\nexec unshare -rpf --kill-child "{RADCLOSURE}" "$@"\n')
    program.chmod(0o755)
    with Server("--drain", 1000, program=program) as server:
        first = int(Path("/proc/{0}/task/{0}/children".format(server.process.pid)).read_text())
        os.kill(first, signal.SIGTERM)
        wait_until(lambda: "stopping" in server.log())
        os.kill(first, signal.SIGINT)
        assert server.process.wait(60) == 128 + signal.SIGINT


def test_ping(server, closed_port, tmp_path):
    assert server.address in radclosure("ping", server.address).stdout
    assert closed_port in refusal("ping", "--server", closed_port)
    (tmp_path / "live").write_text(server.address)
    (tmp_path / "stale").write_text(closed_port)
    radclosure("ping", env={"RADCLOSURE_SERVER": tmp_path})
    assert "1 of the 2" in refusal("ping", tmp_path, "--at-least", 2, "--wait", 0.5)
    assert closed_port in refusal("ping", closed_port, env={"RADCLOSURE_FALLBACK": "on"})


def test_a_flag_overrides_the_environment_and_that_the_file(tmp_path):
    config = tmp_path / "serve.conf"
    config.write_text("# limits\nmax-cells = 10\nmax-memory = 2GiB\nlog-format = json\n")
    variable = {"RADCLOSURE_SERVE_MAX_CELLS": "20"}
    for flags, env, most in (((), {}, 10), ((), variable, 20), (("--max-cells", 30), variable, 30)):
        with Server("--config", config, *flags, env=env) as server:
            assert f"at most {most} " in plain.refused(server.address, plain.request(99)).details()
            assert server.log().startswith("{")


@pytest.mark.parametrize("text, phrase", [("max-cell = 1", "'max-cell' is no flag"),
                                          ("max-cells = many", "max-cells"),
                                          ("listen = [::1\nthreads = 1", "no closing ]")])
def test_a_wrong_line_in_the_file_is_named(tmp_path, text, phrase):
    (tmp_path / "serve.conf").write_text(text)
    done = radclosure("serve", "--listen", "127.0.0.1:0", "--config", tmp_path / "serve.conf",
                      check=False, timeout=30)
    assert done.returncode == 2 and phrase in done.stderr and "serve.conf" in done.stderr
