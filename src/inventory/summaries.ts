// Short texts about a device, which read the same in the UI, in tables and in CSV.
import { sortByAddress } from '../network/address-order.js';
import type { Device, DeviceEvent, DevicePort } from './device.js';

export function offersOf({ services, upnp, ports }: Device): string[] {
  const types = services.map(({ type }) => type.slice(1, -'._tcp'.length));
  return [...new Set([...types, ...(upnp ? ['upnp'] : []), ...ports.map(portText)])];
}

export function portText({ port, protocol }: DevicePort): string {
  return `${port}/${protocol}`;
}

export function vendorText({ vendor, privateMac }: Device): string | undefined {
  return vendor ?? (privateMac ? 'private MAC' : undefined);
}

export function rolesOf({ self, gateway, online, unconfirmed }: Device): string[] {
  const absence = unconfirmed ? 'unconfirmed' : 'offline';
  return [self && 'this host', gateway && 'gateway', !online && absence].filter((role) => role !== false);
}

/** Devices of several sites may share an id. */
export function deviceKey({ site, id }: Device): string {
  return site === undefined ? id : `${site} ${id}`;
}

/** Keeps a map of devices in step with the events. */
export function applyDeviceEvent(devices: Map<string, Device>, { device, mergedInto }: DeviceEvent): void {
  if (mergedInto === undefined) devices.set(deviceKey(device), device);
  else devices.delete(deviceKey(device));
}

export function isDeviceEvent(event: { event: string }): event is DeviceEvent {
  return event.event.startsWith('device.');
}

export function sortDevices(devices: Iterable<Device>): Device[] {
  return sortByAddress(devices, ({ addresses }) => addresses[0] ?? '::').sort((a, b) =>
    (a.site ?? '').localeCompare(b.site ?? ''),
  );
}
