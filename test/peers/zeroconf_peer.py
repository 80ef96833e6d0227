"""python-zeroconf, driven by one JSON order a line. TXT data travels as hex, so no byte is reinterpreted."""

import asyncio
import json
import sys

from zeroconf import IPVersion, ServiceStateChange
from zeroconf.asyncio import AsyncServiceBrowser, AsyncServiceInfo, AsyncZeroconf

RESOLVE_MS = 10_000
LONGEST_ORDER_BYTES = 2**24
# Answers that it has held back go out this late, with what was true before an update.
HELD_ANSWER_SECONDS = 1.5
CHANGES = {ServiceStateChange.Added: "found", ServiceStateChange.Updated: "updated"}


def say(event, **fields):
    print(json.dumps({"event": event, **fields}), flush=True)


class Peer:
    def __init__(self, host, address):
        self.host, self.address = host, address
        self.zeroconf = AsyncZeroconf(ip_version=IPVersion.V6Only if ":" in address else IPVersion.V4Only)
        self.running = []

    def describe(self, service):
        kind = f"{service['type']}.local."
        lifetimes = {"host_ttl": service["ttl"], "other_ttl": service["ttl"]} if "ttl" in service else {}
        return AsyncServiceInfo(
            kind,
            f"{service['name']}.{kind}",
            port=service["port"],
            properties=bytes.fromhex(service.get("txt", "00")),
            server=f"{self.host}.",
            parsed_addresses=[self.address],
            **lifetimes,
        )

    async def register(self, service):
        info = self.describe(service)
        await (await self.zeroconf.async_register_service(info, allow_name_change=True))
        return info.get_name()

    async def update(self, service):
        await (await self.zeroconf.async_update_service(self.describe(service)))
        await asyncio.sleep(HELD_ANSWER_SECONDS)
        await (await self.zeroconf.async_update_service(self.describe(service)))

    async def unregister(self, service):
        await (await self.zeroconf.async_unregister_service(self.describe(service)))

    async def hold(self, services):
        """Answers for many services, without the minutes that probing for them would take."""
        for service in services:
            self.zeroconf.zeroconf.registry.async_add(self.describe(service))

    async def browse(self, kind):
        def handle(zeroconf, service_type, name, state_change):
            self.running.append(asyncio.ensure_future(self.report(service_type, name, state_change)))

        self.running.append(AsyncServiceBrowser(self.zeroconf.zeroconf, f"{kind}.local.", handlers=[handle]))

    async def report(self, kind, name, change):
        info = AsyncServiceInfo(kind, name)
        if change is ServiceStateChange.Removed:
            say("lost", name=info.get_name())
        elif await info.async_request(self.zeroconf.zeroconf, RESOLVE_MS):
            where = {"host": info.server, "port": info.port, "addresses": info.parsed_addresses()}
            say(CHANGES[change], name=info.get_name(), txt=info.text.hex(), **where)


async def main():
    peer = Peer(*sys.argv[1:])
    await peer.zeroconf.zeroconf.async_wait_for_start()
    orders = asyncio.StreamReader(LONGEST_ORDER_BYTES)
    await asyncio.get_running_loop().connect_read_pipe(lambda: asyncio.StreamReaderProtocol(orders), sys.stdin)
    say("ready")
    async for line in orders:
        order = json.loads(line)
        say("done", id=order["id"], result=await getattr(peer, order["action"])(order["argument"]))


asyncio.run(main())
