"""Answers every RFR, single-leg or complex, at its initiating price. Needs websockets 10 or later.

    cube-sandbox certify -- python3 examples/responder.py
"""

import asyncio
import contextlib
import http.client
import inspect
import json
import os
import queue
import sys
import threading
import time
import urllib.parse
from collections import Counter
from datetime import datetime

import websockets
from websockets.exceptions import WebSocketException

URL = os.environ["CUBE_URL"]
TOKEN = os.environ["CUBE_TOKEN"]
SERVER = urllib.parse.urlsplit(URL)
Connection = http.client.HTTPSConnection if SERVER.scheme == "https" else http.client.HTTPConnection
HEADERS = {"Authorization": f"Bearer {TOKEN}", "Content-Type": "application/json"}
# From version 15, websockets uses the environment's proxy even for 127.0.0.1. Turn that off: http.client uses none.
NO_PROXY = {"proxy": None} if "proxy" in inspect.signature(websockets.connect).parameters else {}
# Fifty auctions can start at once, so keep fifty connections open, each with its own worker thread.
CONNECTIONS = 50
outbox = queue.SimpleQueue()


def post(connection, path, body):
    """Retries the identical body after a lost reply, a 429 or a 503. An order's clientOrderId makes that safe."""
    for _ in range(3):
        try:
            connection.request("POST", SERVER.path + path, json.dumps(body).encode(), HEADERS)
            response = connection.getresponse()
            answer = json.load(response)
        except (OSError, ValueError, http.client.HTTPException):
            # http.client reopens a closed connection at the next request.
            connection.close()
            time.sleep(0.02)
            continue
        if response.status in (429, 503):
            time.sleep(int(response.getheader("Retry-After", "1")))
            continue
        # AUCTION_ENDED is normal, since an auction can end early at any moment.
        if response.status >= 400 and answer["code"] != "AUCTION_ENDED":
            print(f"{path}: {answer['detail']}", file=sys.stderr)
        return
    print(f"{path}: gave up", file=sys.stderr)


def work():
    connection = Connection(SERVER.netloc, timeout=5)
    with contextlib.suppress(OSError):
        connection.connect()
    while True:
        post(connection, *outbox.get())


def send(path, body):
    """Queues a request for a worker thread, so that the next RFR does not wait for the reply."""
    outbox.put((path, body))


def seconds(event):
    return datetime.fromisoformat(event["time"].replace("Z", "+00:00")).timestamp()


class Responder:
    def __init__(self):
        self.positions = Counter()
        self.last_seq = 0
        self.connected_at = 0

    def respond(self, rfr):
        # After a reconnection the stream replays missed RFRs. By default no auction lasts over 750 ms, so skip any that
        # is older.
        if self.connected_at - seconds(rfr) > 0.75:
            return
        response = {
            "clientOrderId": f"response-{rfr['auctionId']}",
            "side": "sell" if rfr["side"] == "buy" else "buy",
            "quantity": rfr["quantity"],
            "price": rfr["initiatingPrice"],
        }
        send(f"/v1/auctions/{rfr['auctionId']}/responses", response)

    def book(self, fill):
        for leg in fill.get("legs") or [{**fill, "series": fill["instrument"]}]:
            self.positions[leg["series"]] += leg["quantity"] if leg["side"] == "buy" else -leg["quantity"]

    def handle(self, event):
        self.last_seq = event.get("seq", self.last_seq)
        if event["type"] == "hello":
            self.connected_at = seconds(event)
        elif event["type"] == "rfr":
            self.respond(event)
        elif event["type"] == "fill":
            self.book(event)
        elif event.get("action") == "reportPositions":
            positions = [{"instrument": series, "quantity": net} for series, net in self.positions.items()]
            send("/v1/certification/positions", {"positions": positions})

    async def run(self):
        """Reads the stream. A reconnection resumes after the last event handled, so none is lost or repeated."""
        while True:
            # The token goes in the URL because releases of websockets differ on how to set a header.
            query = urllib.parse.urlencode({"token": TOKEN, "after": self.last_seq})
            try:
                async with websockets.connect(f"ws{URL[4:]}/v1/stream?{query}", **NO_PROXY) as stream:
                    async for frame in stream:
                        event = json.loads(frame)
                        if event["type"] == "certificationEnded":
                            return
                        self.handle(event)
            # websockets 14.0 and 14.1 raise EOFError when a connection is cut during its handshake.
            except (OSError, EOFError, asyncio.TimeoutError, WebSocketException) as error:
                if "503" not in str(error):
                    print(f"stream: {error}", file=sys.stderr)
            await asyncio.sleep(0.25)


for _ in range(CONNECTIONS):
    threading.Thread(target=work, daemon=True).start()
asyncio.run(Responder().run())
