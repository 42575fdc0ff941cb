"""A client or a sensor of the test network, on real sockets. It sends each record on every LAN."""

import argparse
import contextlib
import select
import signal
import socket
import struct
import time

from network import ADDRESSES, LIFETIME

PORT = 8600
CLIENT, SENSOR = 0x010A, 0x19C9
ACKNOWLEDGE, COMPLETED, REQUEST_A = 0, 3, 5
BLOCK = struct.Struct(">BHBHHB3sH")  # CAT, LEN, FSPEC, and I007/010, 025, 410, 140 and 400
CAT034 = bytes.fromhex("22 0007 c0 19c9 02")
TICK = 0.1  # seconds between requests, and between blocks of CAT034
MOST_OPEN_ON_TCP = 3


def encode(kind, number):
    ends = (CLIENT, SENSOR) if kind == REQUEST_A else (SENSOR, CLIENT)
    return BLOCK.pack(7, BLOCK.size, 0xF8, *ends, kind, int(time.time() % 86400 * 128).to_bytes(3), number)


class Link:
    def __init__(self, role, lan_count, is_tcp):
        self.sockets, self.peers, self.is_tcp = [], [], is_tcp
        for lan in range(1, lan_count + 1):
            self.sockets.append(socket.socket(type=socket.SOCK_STREAM if is_tcp else socket.SOCK_DGRAM))
            self.sockets[-1].bind((ADDRESSES[role].format(lan), PORT))
            self.peers.append((ADDRESSES["sensor" if role == "client" else "client"].format(lan), PORT))
            if is_tcp and role == "sensor":
                self.sockets[-1].listen()
        print("ready", flush=True)
        for place, each in enumerate(self.sockets if is_tcp else []):
            if role == "client":
                each.connect(self.peers[place])
            else:
                self.sockets[place] = each.accept()[0]
            self.sockets[place].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, block):
        for each, peer in zip(self.sockets, self.peers, strict=True):
            with contextlib.suppress(OSError):  # The cable is out, or ARP has failed.
                each.sendto(block, socket.MSG_DONTWAIT, peer)

    def receive_until(self, deadline):
        """Yields the type and the request number of each CAT007 record."""
        while (left := deadline - time.monotonic()) > 0:
            for each in select.select(self.sockets, [], [], left)[0]:
                block = each.recv(BLOCK.size, socket.MSG_WAITALL if self.is_tcp else 0)
                if not block:
                    self.sockets.remove(each)
                elif block[0] == 7:
                    *_, kind, _, number = BLOCK.unpack(block)
                    yield kind, number


def ask(link):
    """On TCP it waits for its answers, as a client with a blocking socket would. SIGTERM is an orderly stop."""
    stopping, waiting = [], set()
    signal.signal(signal.SIGTERM, lambda *_: stopping.append(True))
    for number in range(1, int(LIFETIME / TICK)):
        if not link.is_tcp or len(waiting) < MOST_OPEN_ON_TCP:
            link.send(encode(REQUEST_A, number))
            waiting.add(number)
        waiting -= {each for kind, each in link.receive_until(time.monotonic() + TICK) if kind == COMPLETED}
        if stopping:
            break
    list(link.receive_until(time.monotonic() + 1))


def answer(link, sends_cat034):
    answered = set()
    for _ in range(int(LIFETIME / TICK)):
        if sends_cat034:
            link.send(CAT034)
        for _, number in link.receive_until(time.monotonic() + TICK):
            if number not in answered:
                answered.add(number)
                link.send(encode(ACKNOWLEDGE, number))
                link.send(encode(COMPLETED, number))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("role", choices=ADDRESSES)
    parser.add_argument("--lans", type=int)
    parser.add_argument("--tcp", action="store_true")
    parser.add_argument("--cat034", action="store_true")
    arguments = parser.parse_args()
    link = Link(arguments.role, arguments.lans, arguments.tcp)
    ask(link) if arguments.role == "client" else answer(link, arguments.cat034)
