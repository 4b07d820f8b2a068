"""The servers behind an address, their channels, and which of them to avoid."""

from __future__ import annotations

import ctypes
import os
import random
import threading
import time
from pathlib import Path
from typing import Any

import grpc

from ._errors import Forked, InvalidArgument

_SERVICE = "/radclosure.v1.ClosureService/"
_FIRST_PAUSE = 0.02
_LONGEST_PAUSE = 2.0
# Thousands of ranks may be reading the folder from one file server.
_FOLDER_LIFE = 10.0
_FOLDER_LIFE_IN_NEED = 0.25

# The process in which gRPC started. It would hang in a child.
_grpc_process: int | None = None


def refuse_if_forked() -> None:
    global _grpc_process
    if _grpc_process not in (None, os.getpid()):
        raise Forked(
            "this process was forked after its parent had called a server, and gRPC cannot work in "
            "it; use multiprocessing's 'spawn', fork before the first call, or compute in-process")
    _grpc_process = os.getpid()


def _read(path: str) -> bytes | None:
    try:
        return Path(path).read_bytes() if path else None
    except OSError as error:
        raise InvalidArgument(f"{path}: cannot read it: {error.strerror}") from None


class Access:
    def __init__(self, token_file: str, ca: str, cert: str, key: str, name: str) -> None:
        if bool(cert) != bool(key) or ((cert or name) and not ca):
            raise InvalidArgument(
                "tls_cert and tls_key go together, and they and tls_name need tls_ca")
        token = (_read(token_file) or b"").strip()
        if token_file and not (token and all(0x20 < byte < 0x7f for byte in token)):
            raise InvalidArgument(f"{token_file}: a token is one word of printable ASCII")
        self.metadata = [("authorization", "Bearer " + token.decode())] if token else []
        self._tls = [_read(ca), _read(key), _read(cert)] if ca else None
        self._name = name

    def open_channel(self, address: str) -> Any:
        options = {
            "grpc.enable_http_proxy": 0,  # a cluster's proxy would capture even calls to loopback
            "grpc.max_receive_message_length": -1,
            "grpc.lb_policy_name": "round_robin",  # over a DNS name's addresses
            "grpc.service_config_disable_resolution": 1,
            "grpc.use_local_subchannel_pool": 1,  # so that a new channel tries at once
        }
        if self._tls is None or address.startswith("unix:"):
            return grpc.insecure_channel(address, list(options.items()))
        if self._name:
            options["grpc.ssl_target_name_override"] = self._name
        credentials = grpc.ssl_channel_credentials(*self._tls)
        return grpc.secure_channel(address, credentials, list(options.items()))


class Server:
    def __init__(self, address: str, access: Access) -> None:
        self.address = address
        self._access = access
        self._channel: Any = None
        self._pause = 0.0
        self.retry_at = 0.0
        #: Until then it is used only if there is no other.
        self.avoid_until = 0.0

    def start(self, rpc: str, request: bytes) -> Any:
        return self._open().unary_unary(_SERVICE + rpc).future(
            request, metadata=self._access.metadata)

    def start_stream(self, rpc: str, request: bytes, heartbeat_every: float) -> Any:
        heartbeats = "radclosure-heartbeat-ms", f"{min(1000 * heartbeat_every, 1e9):.0f}"
        return self._open().unary_stream(_SERVICE + rpc)(
            request, metadata=[*self._access.metadata, heartbeats])

    def _open(self) -> Any:
        channel = self._channel = self._channel or self._access.open_channel(self.address)
        return channel

    def note_answer(self) -> None:
        self._pause = self.retry_at = self.avoid_until = 0.0

    def note_fault(self, reconnect: bool, avoid_for: float = 0.0) -> None:
        now = time.monotonic()
        if now >= self.retry_at:
            self._pause = min(max(2 * self._pause, _FIRST_PAUSE), _LONGEST_PAUSE)
            self.retry_at = now + self._pause * (1 + random.SystemRandom().random()) / 2
        self.avoid_until = max(self.retry_at, now + avoid_for)
        if reconnect:
            self._channel = None

    def close(self) -> None:
        channel, self._channel = self._channel, None
        if channel is not None and _grpc_process == os.getpid():
            channel.close()
        elif channel is not None:  # even its destructor could hang in a child
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(channel))

    def __del__(self) -> None:
        if _grpc_process != os.getpid():
            self.close()


def _addresses_in(folder: str) -> list[str]:
    found = []
    for path in sorted(Path(folder).glob("[!.]*")):
        try:
            if path.suffix != ".part" and path.is_file():
                with path.open(encoding="ascii") as file:
                    found.append(file.readline(512).strip())
        except (OSError, UnicodeError):
            continue  # such as the file of a server that has just left
    return [line for line in found
            if line.startswith("unix:") or (":" in line and line.rpartition(":")[2].isdigit())]


class Servers:
    def __init__(self, address: str, access: Access) -> None:
        self.address = address
        self._access = access
        items = [item.strip() for item in address.split(",")]
        self._folders = [item for item in items if "/" in item and ":" not in item.split("/")[0]
                         or os.path.isdir(item)]
        self._fixed = [item for item in items if item not in self._folders]
        for item in self._fixed:
            if ":" not in item:
                raise InvalidArgument(
                    f"'{item}' is no address; give HOST:PORT, unix:PATH or a folder")
        self._known: dict[str, Server] = {}
        self._listed_at = -_FOLDER_LIFE
        self._lock = threading.Lock()
        self._has_answered = False

    @property
    def are_worth_waiting_for(self) -> bool:
        """A server that has never answered is more likely a wrong address than a late one."""
        return self._has_answered or bool(self._folders)

    def note_answer(self, server: Server) -> None:
        self._has_answered = True
        server.note_answer()

    def current(self, in_need: bool = False) -> list[Server]:
        life = _FOLDER_LIFE_IN_NEED if in_need else _FOLDER_LIFE
        with self._lock:
            if time.monotonic() > self._listed_at + life:
                self._listed_at = time.monotonic()
                addresses = self._fixed + [a for f in self._folders for a in _addresses_in(f)]
                random.SystemRandom().shuffle(addresses)  # so that clients start on different ones
                self._known = {a: self._known.get(a) or Server(a, self._access) for a in addresses}
            return list(self._known.values())

    def close(self) -> None:
        for server in self._known.values():
            server.close()
