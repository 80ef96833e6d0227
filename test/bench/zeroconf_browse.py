"""The rival: browses one type, prints each service once it is resolved, and ends at the given count."""

import asyncio
import json
import sys

from zeroconf import ServiceStateChange
from zeroconf.asyncio import AsyncServiceBrowser, AsyncServiceInfo, AsyncZeroconf

PATIENCE_SECONDS = 10


async def main(kind, count):
    peer = AsyncZeroconf()
    resolving, resolved, complete = [], set(), asyncio.Event()

    async def resolve(name):
        info = AsyncServiceInfo(kind, name)
        if await info.async_request(peer.zeroconf, PATIENCE_SECONDS * 1000):
            where = {"host": info.server, "port": info.port, "addresses": info.parsed_addresses()}
            print(json.dumps({"event": "service.found", "name": info.get_name(), **where}), flush=True)
            resolved.add(name)
            if len(resolved) == count:
                complete.set()

    def handle(zeroconf, service_type, name, state_change):
        if state_change is ServiceStateChange.Added:
            resolving.append(asyncio.ensure_future(resolve(name)))

    browser = AsyncServiceBrowser(peer.zeroconf, kind, handlers=[handle])
    await asyncio.wait([asyncio.ensure_future(complete.wait())], timeout=PATIENCE_SECONDS)
    await browser.async_cancel()
    await peer.async_close()


asyncio.run(main(f"{sys.argv[1]}.local.", int(sys.argv[2])))
