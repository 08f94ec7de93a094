"""A link to a server on the loopback interface, on which answers come late."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from peers.processes import location


async def forward(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, delay: float) -> None:
    later = asyncio.get_running_loop().call_later
    with suppress(ConnectionError):
        while data := await reader.read(65536):
            later(delay, writer.write, data)
    later(delay, writer.close)


@contextmanager
def slow_link(address: str, delay: float) -> Iterator[str]:
    """Gives the address that leads to `address`."""
    where = location(address)
    assert not isinstance(where, str)

    async def connect(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        answers, requests = await asyncio.open_connection(*where)
        await asyncio.gather(forward(reader, requests, 0), forward(answers, writer, delay))

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(asyncio.start_server(connect, "127.0.0.1"))
    threading.Thread(target=loop.run_forever, daemon=True).start()
    try:
        yield f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
    finally:
        loop.call_soon_threadsafe(server.close)
