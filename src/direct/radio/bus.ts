// The system bus, as plain calls and signals. This is the one file that knows the D-Bus library.
import type { EventEmitter } from 'node:events';
import type * as DBus from '@jellybrick/dbus-next';
import { messageOf } from '../../support/errors.js';

export type Fields = Record<string, unknown>;
/** Each value behind its D-Bus signature. An entry without a value is left out. */
export type TypedFields = Record<string, [signature: string, value: unknown]>;

export interface Target {
  service: string;
  path: string;
  interface: string;
}

export interface Signal {
  sender: string;
  path: string;
  member: string;
  body: unknown[];
}

/** `type` is the last part of the D-Bus error name, such as `AccessDenied`. */
export class BusError extends Error {
  constructor(
    readonly type: string,
    message: string,
  ) {
    super(message);
  }
}

export const DAEMON: Target = {
  service: 'org.freedesktop.DBus',
  path: '/org/freedesktop/DBus',
  interface: 'org.freedesktop.DBus',
};
const PROPERTIES = 'org.freedesktop.DBus.Properties';
/** What the reference D-Bus library waits. */
const CALL_TIMEOUT_MS = 25_000;

export class Bus {
  onSignal: (signal: Signal) => void = () => {};
  onLost: () => void = () => {};
  readonly #library: typeof DBus;
  readonly #connection: DBus.MessageBus;
  readonly #waiting = new Set<(error: BusError) => void>();
  #failure: BusError | undefined;

  static async open(): Promise<Bus> {
    return new Bus(await import('@jellybrick/dbus-next'));
  }

  private constructor(library: typeof DBus) {
    this.#library = library;
    this.#connection = library.systemBus();
    (this.#connection as EventEmitter).on('error', (error: unknown) => this.#fail(messageOf(error)));
    // The library does not pass on that the bus has gone.
    const { _connection: socket } = this.#connection as unknown as { _connection: EventEmitter };
    socket.on('end', () => this.#fail('the bus closed the connection'));
    this.#connection.on('message', ({ type, sender, path, member, body }: DBus.Message) => {
      if (type !== library.MessageType.SIGNAL) return;
      this.onSignal({ sender, path, member, body: body.map((value) => this.#plain(value)) });
    });
  }

  /** The message is written before this returns, so a call can be made while the process exits. */
  call<Result = void>(target: Target, member: string, signature = '', ...body: unknown[]): Promise<Result> {
    if (this.#failure) return Promise.reject(this.#failure);
    const { service: destination, path } = target;
    const message = new this.#library.Message({
      destination,
      path,
      interface: target.interface,
      member,
      signature,
      body,
    });
    return new Promise((resolve, reject) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(fail);
      };
      const fail = (error: BusError): void => {
        finish();
        reject(error);
      };
      const timer = setTimeout(() => fail(new BusError('NoReply', 'no answer came')), CALL_TIMEOUT_MS);
      this.#waiting.add(fail);
      this.#connection.call(message).then(
        (reply) => {
          finish();
          resolve(this.#plain(reply?.body[0]) as Result);
        },
        (error: { type?: string }) => fail(new BusError(error.type?.split('.').at(-1) ?? 'Failed', messageOf(error))),
      );
    });
  }

  get<Value>(target: Target, property: string): Promise<Value> {
    return this.call({ ...target, interface: PROPERTIES }, 'Get', 'ss', target.interface, property);
  }

  getAll(target: Target): Promise<Fields> {
    return this.call({ ...target, interface: PROPERTIES }, 'GetAll', 's', target.interface);
  }

  set(target: Target, property: string, signature: string, value: unknown): Promise<void> {
    const variant = new this.#library.Variant(signature, value);
    return this.call({ ...target, interface: PROPERTIES }, 'Set', 'ssv', target.interface, property, variant);
  }

  /** The value for an `a{sv}` argument. */
  dictionary(fields: TypedFields): Fields {
    const given = Object.entries(fields).filter(([, [, value]]) => value !== undefined);
    return Object.fromEntries(given.map(([key, [type, value]]) => [key, new this.#library.Variant(type, value)]));
  }

  close(): void {
    this.#failure ??= new BusError('Disconnected', 'the connection is closed');
    this.#connection.disconnect();
  }

  #fail(reason: string): void {
    const wasOpen = !this.#failure;
    this.#failure ??= new BusError('Disconnected', reason);
    for (const fail of this.#waiting) fail(this.#failure);
    if (wasOpen) this.onLost();
  }

  #plain(value: unknown): unknown {
    if (value instanceof this.#library.Variant) return this.#plain(value.value);
    if (Array.isArray(value)) return value.map((each) => this.#plain(each));
    if (typeof value !== 'object' || value === null || Buffer.isBuffer(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, this.#plain(each)]));
  }
}
