"""gRPC's own messages, which reach the log by a hook in old releases, and by Abseil in new ones."""

import json
import re

import pytest
from drivers import Failure, close_beams
from programs import Server, radclosure, refusal, run

TOKEN = "3f9c-never-in-a-log"
TRACING = {"GRPC_TRACE": "all", "GRPC_VERBOSITY": "debug"}


@pytest.mark.parametrize("language", ["cpp", "python", "node"])
def test_a_trace_is_in_the_logs_format_and_has_no_token(tmp_path, language):
    (tmp_path / "right").write_text(TOKEN)
    (tmp_path / "wrong").write_text(TOKEN + "s")
    with Server("--token-file", tmp_path / "right", "--log-format", "json", env=TRACING) as server:
        close_beams(language, server.address, env={"RADCLOSURE_TOKEN_FILE": tmp_path / "right"})
        with pytest.raises(Failure):
            close_beams(language, server.address, env={"RADCLOSURE_TOKEN_FILE": tmp_path / "wrong"})
        whole_lines = server.log().split("\n")[:-1]
    messages = [json.loads(line)["message"] for line in whole_lines]
    assert any(re.match("gRPC: .*user-agent", message) for message in messages)
    # Node compresses its headers, so any bytes in hexadecimal might be the token's.
    assert [text for text in messages if re.search(TOKEN[:9] + r"|( [\da-f]{2}){8}", text)] == []


def test_a_client_prints_only_its_own_error_when_a_handshake_fails(tmp_path):
    for name in ("server", "stranger"):
        run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
            "-nodes", "-subj", "/CN=server", "-keyout", f"{name}.key", "-out", name, cwd=tmp_path)
    with Server("--tls-cert", tmp_path / "server", "--tls-key", tmp_path / "server.key") as server:
        asking = "describe", "--server", server.address, "--tls-name", "server", "--tls-ca"
        assert radclosure(*asking, tmp_path / "server").stderr == ""
        said = refusal(*asking, tmp_path / "stranger", "--deadline", 1)
    assert said.count("\n") == 1, said
