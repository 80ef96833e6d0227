/** What a description says of its root device. */
export interface Description {
  uuid?: string;
  friendlyName?: string;
  manufacturer?: string;
  modelName?: string;
  modelNumber?: string;
  deviceType?: string;
  presentationUrl?: string;
}

/** A root device, which stands for its embedded devices and services too. Its text is as the peer wrote it. */
export interface UpnpDevice extends Description {
  address: string;
  interface: string;
  server?: string;
  /** Left out unless it is an HTTP URL on `address`. */
  location?: string;
}

export interface SsdpListener {
  /** On a reply or an announcement, though not on each of a burst, and again once described. Cumulative. */
  onDevice(device: UpnpDevice): void;
  /** It said goodbye, or its advertisement ran out. */
  onGone(device: UpnpDevice): void;
}
