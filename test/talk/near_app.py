"""Stands in for an app that uses Near: VERSION NAME TAG INTERVAL. Each input line, `ADDRESS HEX`, is sent as it is."""
import json
import socket
import sys
import threading
import time

DISCOVERY_PORT, TRANSFER_PORT = 8888, 6789
version, name, tag, interval = sys.argv[1:]
peers = set()


def say(event, **fields):
    sys.stdout.write(json.dumps({"event": event, **fields}) + "\n")


def announce():
    payload = name if version == "1" else json.dumps({"name": name, "filterText": tag}, separators=(",", ":"))
    sender = socket.socket(type=socket.SOCK_DGRAM)
    sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    sender.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"eth0")
    for _ in range(1000):
        sender.sendto(payload.encode(), ("255.255.255.255", DISCOVERY_PORT))
        time.sleep(float(interval))


def is_admitted(payload):
    """Version 2 wants both keys, and its default filter admits only an empty text."""
    if version == "1":
        return True
    try:
        fields = json.loads(payload)
        return "name" in fields and fields["filterText"].strip() == ""
    except (ValueError, KeyError):
        return False


def discover():
    while True:
        payload, (address, _) = discovery.recvfrom(15000)
        if is_admitted(payload):
            peers.add(address)
        say("announcement", address=address, text=payload.decode())


def take_messages():
    while True:
        connection, (address, _) = server.accept()
        with connection:
            wire = connection.makefile("rb").read()
        say("message" if version == "1" or address in peers else "dropped", hex=wire.hex())


discovery = socket.socket(type=socket.SOCK_DGRAM)
discovery.bind(("", DISCOVERY_PORT))
server = socket.create_server(("", TRANSFER_PORT))
for task in (announce, discover, take_messages):
    threading.Thread(target=task, daemon=True).start()
say("ready")
for line in sys.stdin:
    address, wire = line.split()
    with socket.create_connection((address, TRANSFER_PORT)) as connection:
        connection.sendall(bytes.fromhex(wire))
