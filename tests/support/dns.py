"""A name server on loopback, for which every name has the same IPv4 addresses."""

import contextlib
import socket
import socketserver
import struct
import threading


@contextlib.contextmanager
def name_server(addresses):
    """Gives its port."""
    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            query, link = self.request
            end = query.index(0, 12) + 5
            found = addresses if query[end - 4:end - 2] == b"\0\1" else []
            records = [struct.pack(">HHHIH", 0xc00c, 1, 1, 60, 4) + socket.inet_aton(address)
                       for address in found]
            link.sendto(query[:2] + struct.pack(">5H", 0x8180, 1, len(found), 0, 0) + query[12:end]
                        + b"".join(records), self.client_address)

    with socketserver.UDPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()
