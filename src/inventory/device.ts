import type { Service } from '../mdns/query/service-tracker.js';
import type { TextOrBytes } from '../support/text.js';
import type { HostVia } from '../sweep/prober.js';

export type DeviceKind =
  | 'router'
  | 'printer'
  | 'speaker'
  | 'tv'
  | 'phone'
  | 'tablet'
  | 'computer'
  | 'nas'
  | 'media-server'
  | 'camera'
  | 'console'
  | 'smart-home'
  | 'network';

export type DeviceVia = HostVia | 'mdns' | 'ssdp' | 'netbios' | 'probe';

/** Where a name came from, best first. `service` is a name that a person gave, as to a speaker. */
export const NAME_SOURCES = ['system', 'service', 'upnp', 'mdns', 'netbios', 'dns'] as const;
export type Names = Partial<Record<(typeof NAME_SOURCES)[number], string>>;

export interface DevicePort {
  port: number;
  protocol: 'udp' | 'tcp';
  /** The usual use of a common TCP port. */
  name?: string;
  /** The answer to the UDP probe. */
  reply?: TextOrBytes;
}

/** What a device says of itself by UPnP. */
export interface UpnpInfo {
  friendlyName?: string;
  manufacturer?: string;
  model?: string;
  deviceType?: string;
  server?: string;
  url?: string;
}

export interface Device {
  /** Stays the same when addresses change. Treat it as opaque. */
  id: string;
  name?: string;
  /** IPv4 first. */
  addresses: string[];
  mac?: string;
  /** The MAC is made up by the device, and may change. */
  privateMac?: boolean;
  vendor?: string;
  model?: string;
  kind?: DeviceKind;
  /** Every name that is known, by its source. */
  names: Names;
  services: Service[];
  upnp?: UpnpInfo;
  ports: DevicePort[];
  via: DeviceVia[];
  interface?: string;
  self: boolean;
  gateway: boolean;
  online: boolean;
  /** Only the system's cache vouches for it, and `online` is false. */
  unconfirmed?: boolean;
  firstSeen: string;
  lastSeen: string;
  /** The daemon's name for its network, where several are shown together. */
  site?: string;
}

export interface DeviceEvent {
  event: 'device.found' | 'device.updated' | 'device.unconfirmed' | 'device.lost';
  device: Device;
  /** With `device.found`: never seen before, rather than back again. */
  new?: boolean;
  /** With `device.lost`: it has not left, but turned out to be the device with this id. */
  mergedInto?: string;
}

/** One thing that a source has learnt about whatever holds these addresses. */
export interface Evidence {
  addresses: string[];
  /** Left out for hearsay, such as a name from DNS, which does not show that the device is there. */
  via?: DeviceVia;
  /** The sweep saw it, and so can also miss it. */
  swept?: boolean;
  unconfirmed?: boolean;
  interface?: string;
  mac?: string;
  names?: Names;
  service?: Service;
  upnp?: UpnpInfo;
  port?: DevicePort;
}

/** Differs when there is news of a device. Being seen again is none. */
export function fingerprintOf(device: Device): string {
  return JSON.stringify({ ...device, lastSeen: undefined });
}
