import os
import stat

import pytest
from drivers import DRIVERS, Failure, close_beams
from programs import RADCLOSURE, Server, needs_namespaces, radclosure, refusal, run

TOKEN = "3f9c-never-in-a-log"
every_language = pytest.mark.parametrize("language", DRIVERS)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("access")

    def certify(name, *more):
        run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
            "-nodes", "-subj", f"/CN={name}", "-addext", f"subjectAltName=DNS:{name}",
            "-keyout", f"{name}.key", "-out", name, *more, cwd=folder)

    for name in ("ca", "stranger"):
        certify(name)
    for name in ("server", "client"):
        certify(name, "-CA", "ca", "-CAkey", "ca.key")
    (folder / "token").write_text(TOKEN + "\n")
    (folder / "wrong").write_text(TOKEN[:-1])
    return folder


def tls(files):
    return "--tls-cert", files / "server", "--tls-key", files / "server.key"


def settings(files, **names):
    return {"RADCLOSURE_TLS_NAME": "server" if "tls_ca" in names else None,
            **{f"RADCLOSURE_{option.upper()}": files / name for option, name in names.items()}}


def expect_failure(code, language, server, env):
    with pytest.raises(Failure) as failure:
        close_beams(language, server.address, env=env)
    assert failure.value.code == code
    assert TOKEN[:-1] not in str(failure.value)


@every_language
def test_tls_with_a_token(files, language):
    with Server(*tls(files), "--token-file", files / "token", "--log-level", "debug") as server:
        close_beams(language, server.address, 50_000,
                    settings(files, tls_ca="ca", token_file="token"))
        expect_failure(16, language, server, settings(files, tls_ca="ca"))
        expect_failure(16, language, server, settings(files, tls_ca="ca", token_file="wrong"))
        expect_failure(14, language, server, settings(files, tls_ca="stranger", token_file="token"))
        expect_failure(14, language, server, settings(files, token_file="token"))
        assert TOKEN[:-1] not in server.log()


@every_language
def test_client_certificates(files, language):
    def showing(name):
        return settings(files, tls_ca="ca", tls_cert=name, tls_key=name + ".key")

    with Server(*tls(files), "--tls-client-ca", files / "ca") as server:
        close_beams(language, server.address, env=showing("client"))
        expect_failure(14, language, server, showing("stranger"))
        expect_failure(14, language, server, settings(files, tls_ca="ca"))


def test_the_name_in_the_certificate_is_checked(files):
    with Server(*tls(files)) as server:
        asking = "describe", "--server", server.address, "--tls-ca", files / "ca", "--tls-name"
        radclosure(*asking, "server")
        assert refusal(*asking, "other").count("\n") == 1, "gRPC itself prints nothing"


def test_a_token_guards_shared_memory_and_no_fallback_hides_it(files, tmp_path):
    with Server("--token-file", files / "token", listen=f"unix:{tmp_path}/s") as server:
        close_beams("cpp", server.address, env=settings(files, token_file="token"))
        for language in ("cpp", "python"):
            expect_failure(16, language, server, {"RADCLOSURE_FALLBACK": "on"})


def test_beyond_loopback_needs_protection_or_the_flag(files):
    def serve(*flags):
        """In a network of its own, so that a fault here exposes nothing."""
        return run("unshare", "-rn", RADCLOSURE, "serve", *flags, check=False, timeout=30).stderr

    needs_namespaces("-rn")
    for flags in ((), tls(files), ("--token-file", files / "token")):
        for host in ("0.0.0.0", "[::]"):
            assert "--insecure" in serve("--listen", host + ":0", *flags)
    assert "--insecure" in serve("--metrics", "0.0.0.0:0")
    # Those that may listen get as far as the address file.
    for flags in (("--insecure",), (*tls(files), "--token-file", files / "token")):
        assert "is listening" in serve("--listen", "0.0.0.0:0", "--address-file", files / "no/a",
                                       *flags)


def test_wrong_files_are_named(files):
    assert "not in PEM" in refusal("serve", "--listen", "127.0.0.1:0", "--tls-cert",
                                   files / "token", "--tls-key", files / "server.key")
    assert "one word" in refusal("serve", "--listen", "127.0.0.1:0", "--token-file", files / "ca")
    assert "TLS files" in refusal("serve", "--listen", "127.0.0.1:0", "--tls-cert",
                                  files / "server", "--tls-key", files / "client.key")


@pytest.mark.parametrize("flags, mode", [((), 0o600), (("--socket-mode", 660), 0o660)])
def test_a_unix_socket_is_its_owners_alone(tmp_path, flags, mode):
    umask = os.umask(0)
    try:
        with Server(*flags, listen=f"unix:{tmp_path}/s"):
            assert stat.S_IMODE((tmp_path / "s").stat().st_mode) == mode
    finally:
        os.umask(umask)
