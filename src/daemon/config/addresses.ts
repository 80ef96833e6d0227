import { isIP } from 'node:net';
import { LanscanError } from '../../support/errors.js';

export interface ListenAddress {
  host: string;
  /** 0 takes any free port. */
  port: number;
}

export function parseListen(text: string, hasToken: boolean): ListenAddress {
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]*)):(\d{1,5})$/.exec(text) ?? [];
  const given = bracketed ?? (plain || '0.0.0.0');
  const host = given === 'localhost' ? '127.0.0.1' : given;
  if (port === undefined || Number(port) > 65_535 || !isIP(host)) {
    const hint = 'Write it as 127.0.0.1:48580, 0.0.0.0:48580 or [::1]:48580.';
    throw new LanscanError('bad-address', `"${text}" is not an address and a port`, hint);
  }
  if (!hasToken && !(host.startsWith('127.') || host === '::1')) {
    const hint = 'Set LANSCAN_HTTP_TOKEN, or token under [http] in the config.';
    throw new LanscanError('bad-address', `${text} can be reached from other hosts, and so needs a token`, hint);
  }
  return { host, port: Number(port) };
}

export function parseUrl(text: string, schemes: string[]): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.hostname && schemes.includes(url.protocol.slice(0, -1))) return url;
  const hint = `It must begin with ${schemes.map((scheme) => `${scheme}://`).join(' or ')} and a host.`;
  // A secret is in the login, or in the path.
  const shown = text.replace(/(^|\/\/)[^/].*@/s, '$1…@').replace(/([^/:])[/?].+/s, '$1/…');
  throw new LanscanError('bad-address', `"${shown}" is not a usable URL`, hint);
}

/** For logs and messages: without the password, or the path that a webhook's secret is in. */
export function originOf(url: string): string {
  const { protocol, host } = new URL(url);
  return `${protocol}//${host}`;
}

export function httpUrl({ host, port }: ListenAddress): string {
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}
