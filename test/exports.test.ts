// Programs depend on these names. Add to the lists freely, and never take from them.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import * as library from '../dist/index.js';
import { buildProgram } from '../src/cli/program.js';

const TYPES = fileURLToPath(new URL('../dist/types/index.d.ts', import.meta.url));
const words = (text) => text.trim().split(/\s+/).sort();

it('exports these values', () => {
  expect(Object.keys(library).sort()).toEqual(
    words(`LANScan LanscanError browse direct discover forgetPeer hostGroup hosts joinGroup networkInfo pairedPeers peers
      receive register resolve respond scan send wake`),
  );
  expect(Object.keys(library.direct).sort()).toEqual(
    words('advertise browse connect createGroup group listen peers removeClient removeGroup status'),
  );
});

it('exports these types', () => {
  const lists = [...readFileSync(TYPES, 'utf8').matchAll(/export (?:type )?\{([^}]*)\}/g)].map(([, list]) => list);
  const names = words(lists.join(' ').replaceAll(/\btype\b|,/g, ' ')).filter((name) => !(name in library));
  expect(names).toEqual(
    words(`BrowseEvent BrowseOptions Device DeviceEvent DeviceKind DevicePort DirectAdvertiseEvent
      DirectAdvertiseOptions DirectBrowseEvent DirectBrowseOptions DirectConnectOptions DirectGroup
      DirectGroupOptions DirectLinkEvent DirectListenOptions DirectPeersEvent DirectRequest DirectSearchOptions
      DirectStatus DiscoverEvent DiscoverOptions ErrorCode Group GroupEvent GroupOptions Host HostEvent
      HostsEvent HostsOptions InterfaceInfo InterfaceOptions LANScanEvents LANScanInfo NameEvent OpenPort
      PairedPeer Peer PeerEvent PeersEvent PeersOptions PortEvent ProgressEvent ReadyEvent ReceiveEvent
      ReceiveOptions RegisterEvent RegisterOptions Registration ResolveEvent ResolveOptions RespondEvent
      RespondOptions RunOptions ScanEvent ScanOptions SendEvent SendJob SendOptions Service ServiceEvent
      StartEvent TransferRequest Txt TxtInput TypeEvent WakeOptions WakeResult WarningEvent`),
  );
});

it("needs no package for its declarations but Node's types", () => {
  const files = new Set([TYPES]);
  const packages = [];
  for (const file of files) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import\()['"]([^'"]+)/g)) {
      if (path.startsWith('.')) files.add(join(dirname(file), path.replace(/\.js$/, '.d.ts')));
      else if (!path.startsWith('node:')) packages.push(`${path} in ${file}`);
    }
  }
  expect(files.size).toBeGreaterThan(20);
  expect(packages).toEqual([]);
});

it('has these commands and flags', async () => {
  const describe = (command, parents) => {
    const path = [...parents, command.name()];
    const flags = command.options.map((option) => option.flags.replace(', ', '|').replace(/[<[].*([>\]])/, '…'));
    return [
      `${path.join(' ')}: ${flags.sort().join(' ')}`.trimEnd(),
      ...command.commands.flatMap((each) => describe(each, path)),
    ];
  };
  await expect(`${describe(buildProgram(), []).sort().join('\n')}\n`).toMatchFileSnapshot('../fixtures/flags.txt');
});
