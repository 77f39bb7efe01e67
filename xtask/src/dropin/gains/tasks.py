"""The tasks that run in Python. The argument names one function, which prints TASK;SECONDS;COMPRESSED_LEN lines."""

import asyncio
import gzip
import io
import json
import socket
import struct
import sys
import time
import zlib
from pathlib import Path

# Where Linux's `struct tcp_info` counts the bytes received.
BYTES_RECEIVED_AT = 128
# The width, the height and PNG's colour type (RGBA) of the picture whose rows are in the set today.
SCREENSHOT = 935, 534, 6
RGB = 2


def report(task, start, compressed_len):
    print(task, time.perf_counter() - start, compressed_len, sep=";")


def gzip_files():
    log, data, packed = (Path(name).read_bytes() for name in ["site/access.log", "data", "stock.gz"])
    lines, file = log.splitlines(keepends=True), io.BytesIO()
    start = time.perf_counter()
    with gzip.open(file, "wb") as writer:
        for line in lines:
            writer.write(line)
    report("Python's gzip writes a log line by line", start, file.tell())
    assert gzip.decompress(file.getvalue()) == log

    for level in [1, 6]:
        start = time.perf_counter()
        report(f"Python's gzip compresses a buffer, level {level}", start, len(gzip.compress(data, level)))
    start = time.perf_counter()
    unpacked = gzip.decompress(packed)
    report("Python's gzip decompresses it", start, 0)
    assert unpacked == data


async def echo_all(kind, messages):
    import websockets

    async def echo(connection):
        async for message in connection:
            await connection.send(message)

    # The client does not wait for each echo. If it did, the event loop would take nine tenths of the time.
    async def send(connection):
        for message in messages:
            await connection.send(message)

    async def receive(connection):
        for message in messages:
            assert await connection.recv() == message

    # Both ends use permessage-deflate by default.
    async with websockets.serve(echo, "127.0.0.1", 0) as server:
        port = next(iter(server.sockets)).getsockname()[1]
        async with websockets.connect(f"ws://127.0.0.1:{port}") as client:
            start = time.perf_counter()
            await asyncio.gather(send(client), receive(client))
            info = client.transport.get_extra_info("socket").getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 256)
            (received,) = struct.unpack_from("Q", info, BYTES_RECEIVED_AT)
            report(f"A WebSocket echoes {kind}", start, received)
            assert 0 < received < sum(map(len, messages)) / 2, "the messages were not compressed"


def websocket():
    tweets = json.loads(Path("site/twitter.json").read_bytes())["statuses"]
    asyncio.run(echo_all("JSON documents", [json.dumps(tweet, ensure_ascii=False) for tweet in tweets] * 5))
    asyncio.run(echo_all("log lines", Path("site/access.log").read_text().splitlines()[:3000]))


def write_png(name, width, height, colour_type, rows):
    header = struct.pack(">IIBBBBB", width, height, 8, colour_type, 0, 0, 0)
    with open(name, "wb") as file:
        file.write(b"\x89PNG\r\n\x1a\n")
        for chunk in [b"IHDR" + header, b"IDAT" + zlib.compress(rows, 0), b"IEND"]:
            file.write(struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)))


def make_pictures():
    """Makes the two files that write_png.c starts from."""
    write_png("screenshot", *SCREENSHOT, Path("site/screenshot.png").read_bytes())
    _, size, _, pixels = Path("photo.ppm").read_bytes().split(b"\n", 3)
    width, height = map(int, size.split())
    rows = (b"\0" + pixels[at : at + 3 * width] for at in range(0, len(pixels), 3 * width))
    write_png("photo", width, height, RGB, b"".join(rows))


globals()[sys.argv[1]]()
