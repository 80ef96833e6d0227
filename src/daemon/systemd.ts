import { execFile } from 'node:child_process';
import { dirname } from 'node:path';
import type { Logger } from 'pino';

/** Node has no Unix datagram sockets, so systemd's own tool carries the message. */
export function notifySystemd(log: Logger): void {
  if (!process.env.NOTIFY_SOCKET) return;
  execFile('systemd-notify', ['--ready'], (error) => error && log.warn(`Cannot notify systemd: ${error.message}`));
}

/** systemd makes it, for the unit's `StateDirectory`. */
export const SERVICE_STATE_DIR = '/var/lib/lanscan';

export interface Installation {
  node: string;
  /** `bin/lanscan.js`, with links resolved. */
  script: string;
  /** For `lanscan daemon`. */
  args: string[];
  configPath?: string;
  /** In place of the service's own. */
  stateDir?: string;
}

const HARDENING = `CapabilityBoundingSet=CAP_NET_RAW
AmbientCapabilities=CAP_NET_RAW
NoNewPrivileges=yes
UMask=0077
ProtectSystem=strict
ProtectHome=tmpfs
PrivateTmp=yes
PrivateDevices=yes
ProtectClock=yes
ProtectControlGroups=yes
ProtectKernelLogs=yes
ProtectKernelModules=yes
ProtectKernelTunables=yes
ProtectHostname=yes
ProtectProc=invisible
LockPersonality=yes
RemoveIPC=yes
RestrictNamespaces=yes
RestrictRealtime=yes
RestrictSUIDSGID=yes
# Netlink lists the interfaces, and a packet socket sends ARP.
RestrictAddressFamilies=AF_INET AF_INET6 AF_UNIX AF_NETLINK AF_PACKET
SystemCallArchitectures=native
SystemCallFilter=@system-service
SystemCallFilter=~@privileged
SystemCallErrorNumber=EPERM
# MemoryDenyWriteExecute would stop Node's compiler.`;

export function systemdUnit({ node, script, args, configPath, stateDir }: Installation): string {
  // The sandbox hides these folders, where nvm and a clone usually are.
  const hidden = [node, packageRoot(script), configPath].filter(
    (path) => path && /^\/(home|root|tmp|var\/tmp)\//.test(path),
  );
  const state = stateDir
    ? [
        `# The user lanscan must exist, and own ${stateDir.replaceAll('\n', ' ')}.`,
        'User=lanscan',
        `BindPaths=${quoted(stateDir)}`,
        `ReadWritePaths=${quoted(stateDir)}`,
      ]
    : ['DynamicUser=yes', 'StateDirectory=lanscan', 'StateDirectoryMode=0700'];
  return [
    '# Save as /etc/systemd/system/lanscan.service, then: systemctl enable --now lanscan',
    '[Unit]',
    'Description=lanscan network inventory',
    'Wants=network-online.target',
    'After=network-online.target',
    '',
    '[Service]',
    'Type=notify',
    'NotifyAccess=all',
    `ExecStart=${[node, script, 'daemon', ...args].map((word) => quoted(word).replaceAll('$', '$$$$')).join(' ')}`,
    'ExecReload=/bin/sh -c "kill -HUP $MAINPID"',
    '# The daemon ends the commands of its alerts itself, once they have had a moment.',
    'KillMode=mixed',
    '# Also after exit code 2: at boot, the name of a target may not resolve yet.',
    'Restart=on-failure',
    'RestartSec=5',
    '# For LANSCAN_HTTP_TOKEN and LANSCAN_MQTT_PASSWORD. Only root needs to read it.',
    'EnvironmentFile=-/etc/lanscan/environment',
    ...state,
    ...hidden.map((path) => `BindReadOnlyPaths=${quoted(path ?? '')}`),
    '',
    HARDENING,
    '',
    '[Install]',
    'WantedBy=multi-user.target',
  ].join('\n');
}

/** In a project's own `node_modules`, koffi lies beside the package rather than in it. */
function packageRoot(script: string): string {
  const root = dirname(dirname(script));
  return dirname(root).endsWith('/node_modules') ? dirname(root) : root;
}

function quoted(word: string): string {
  return (/^[\w@%+=:,./[\]-]+$/.test(word) ? word : JSON.stringify(word)).replaceAll('%', '%%');
}
