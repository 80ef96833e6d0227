"""Stands in for the sample chats: `nsdchat|magicleap host NAME`, or `nsdchat|magicleap client NAME ADDRESS PORT`.

Each input line is a JSON string to say. `wire` events hold all the bytes that a connection has brought so far.
"""
import json
import socket
import sys
import threading

app, role, name, *destination = sys.argv[1:]
IS_MAGIC_LEAP = app == "magicleap"
connections = []


def say(event, **fields):
    sys.stdout.write(json.dumps({"event": event, **fields}) + "\n")


def write(connection, line):
    connection.sendall(line.encode() + (b"\n\n" if IS_MAGIC_LEAP else b"\n"))


def host_line(line, source):
    if line.startswith("DNAME"):
        write(source, f"Connection with HOST:{name} confirmed. Welcome {line[5:]}!")
    elif line:
        for other in connections:
            if other is not source:
                write(other, line)


def read(connection):
    wire = b""
    for line in connection.makefile("rb"):
        wire += line
        say("wire", text=wire.decode())
        if IS_MAGIC_LEAP and role == "host":
            host_line(line.decode().rstrip("\n"), connection)
    connections.remove(connection)
    connection.close()
    say("closed", text=wire.decode())


def adopt(connection):
    connections.append(connection)
    threading.Thread(target=read, args=(connection,), daemon=True).start()
    say("connected")


def accept():
    while True:
        adopt(server.accept()[0])


if role == "host":
    server = socket.create_server(("", 8888 if IS_MAGIC_LEAP else 0))
    threading.Thread(target=accept, daemon=True).start()
    say("ready", port=server.getsockname()[1])
else:
    adopt(socket.create_connection((destination[0], int(destination[1]))))
    if IS_MAGIC_LEAP:
        write(connections[0], "DNAME" + name)
for typed in sys.stdin:
    for each in connections:
        write(each, json.loads(typed))
