/** A real avahi-daemon on a host of the test LAN, with a D-Bus of its own. */
import type { Command, Result } from '../lan/command.js';
import type { Lan } from '../lan/lan.js';

/** For the `needs` of a suite. */
export const AVAHI_PROGRAMS = ['avahi-daemon', 'avahi-publish', 'avahi-browse', 'avahi-resolve', 'dbus-daemon'];

export interface AvahiOptions {
  /** Without `.local`. By default `avahi-` and the host's name on the LAN. */
  hostName?: string;
  /** Lines for the `[server]` section of avahi-daemon.conf. */
  server?: string[];
  /** Published from files, which suits hundreds. Their text must need no escaping in XML. */
  services?: Omit<AvahiService, 'subtypes'>[];
}

export interface AvahiService {
  name: string;
  type: string;
  port: number;
  /** Such as `path=/`. */
  txt?: string[];
  /** Such as `_printer`. */
  subtypes?: string[];
}

export interface Avahi {
  /** With `.local`. */
  hostName: string;
  daemon: Command;
  /** Resolves once the name is won. Stopping the command says goodbye. */
  publish(service: AvahiService): Promise<Command>;
  /** Starts one of Avahi's tools, such as `avahi-browse`, as a client of this daemon. */
  spawn(argv: string[]): Command;
  run(argv: string[]): Promise<Result>;
  stop(): Promise<void>;
}

const START_MS = 30_000;

const busConfig = (address: string) => `<busconfig>
  <listen>${address}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>`;

const daemonConfig = (hostName: string, server: string[]) => `[server]
host-name=${hostName}
${server.join('\n')}
[wide-area]
enable-wide-area=no
[publish]
publish-workstation=no
publish-hinfo=no`;

const serviceFile = ({ name, type, port, txt = [] }: AvahiService) => `<service-group><name>${name}</name><service>
  <type>${type}</type><port>${port}</port>${txt.map((entry) => `<txt-record>${entry}</txt-record>`).join('')}
</service></service-group>`;

const writeFile = (path: string, text: string) => `cat > ${path} <<'END'\n${text}\nEND`;

// /run is the LAN's own, and each command has its own mounts, so several daemons can use the same fixed paths.
// The daemon insists that the user avahi owns its folder, and `unshare -r` has no id but 0 to give it.
const daemonScript = (config: string, services: AvahiService[]) => `
  mkdir -p /run/avahi-daemon
  mount -n -t tmpfs avahi /run/avahi-daemon
  mount -n -t tmpfs avahi /etc/avahi
  cd /etc/avahi
  mkdir services
  ${writeFile('avahi-daemon.conf', config)}
  ${services.map((service, index) => writeFile(`services/${index}.service`, serviceFile(service))).join('\n')}
  printf 'root:x:0:0::/:\\navahi:x:0:0::/:\\n' > passwd
  printf 'root:x:0:\\navahi:x:0:\\n' > group
  mount -n --bind passwd /etc/passwd
  mount -n --bind group /etc/group
  exec avahi-daemon --no-drop-root --no-chroot --no-rlimits`;

let started = 0;

/** Resolves once the daemon has won its host name. It ends with the LAN at the latest. */
export async function startAvahi(lan: Lan, host: string, options: AvahiOptions = {}): Promise<Avahi> {
  const { hostName = `avahi-${host}`, server = [], services = [] } = options;
  const path = `/run/bus-${++started}`;
  const env = { DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${path}`, LC_ALL: 'C.UTF-8' };
  const startBus = `cat > ${path}.conf; exec dbus-daemon --nofork --print-address --config-file=${path}.conf`;
  const bus = lan.spawn(host, ['sh', '-ec', startBus], { input: busConfig(env.DBUS_SYSTEM_BUS_ADDRESS) });
  await bus.waitForOutput(/^unix:/m, START_MS);
  const daemon = lan.spawn(host, ['sh', '-e'], { env, input: daemonScript(daemonConfig(hostName, server), services) });
  await daemon.waitForOutput(/Server startup complete/, START_MS);
  for (const index of services.keys()) {
    await daemon.waitForOutput(new RegExp(`/${index}\\.service\\) successfully established`), START_MS);
  }

  const clients: Command[] = [];
  const spawn = (argv: string[]): Command => {
    const client = lan.spawn(host, argv, { env });
    clients.push(client);
    return client;
  };
  return {
    hostName: `${hostName}.local`,
    daemon,
    spawn,
    run: (argv) => spawn(argv).exited,
    async publish({ name, type, port, txt = [], subtypes = [] }) {
      const flags = subtypes.map((subtype) => `--subtype=${subtype}._sub.${type}`);
      const publisher = spawn(['avahi-publish', '--service', ...flags, '--', name, type, String(port), ...txt]);
      await publisher.waitForOutput(/Established under name/, START_MS);
      return publisher;
    },
    async stop() {
      await Promise.all(clients.map((client) => client.stop()));
      await daemon.stop();
      await bus.stop();
    },
  };
}
