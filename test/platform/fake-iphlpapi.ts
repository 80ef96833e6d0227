import type { Koffi } from '../../src/support/native.js';

export interface SentEcho {
  /** As the bytes of the IPAddr lie in memory. */
  destination: string;
  timeoutMs: number;
  /** Writes an ICMP_ECHO_REPLY and signals the event. */
  answer(from: string, status: number, rttMs: number): void;
  /** Signals the event and leaves the buffer as it is. */
  failSilently(): void;
}

let prototypeCount = 0;

/**
 * Stands in for iphlpapi.dll and kernel32.dll. Calls still pass through koffi, into callbacks built from
 * the caller's own declarations, so these are parsed and the arguments and memory are really native.
 */
export class FakeWindows {
  readonly sent: SentEcho[] = [];
  /** Whether each open event is signalled. */
  readonly events = new Map<number, boolean>();
  readonly allocations = new Set<bigint>();
  icmpHandle = 7;
  icmpClosed = false;
  lastError = 997;
  eventsLeft = Number.POSITIVE_INFINITY;
  /** Gives the result of IcmpSendEcho2. */
  onSend: (echo: SentEcho) => number = () => 0;
  readonly koffi: Koffi;
  private nextEvent = 100;

  constructor(private readonly real: Koffi) {
    const exports: Record<string, Record<string, (...args: never[]) => number>> = {
      'iphlpapi.dll': {
        IcmpCreateFile: () => this.icmpHandle,
        IcmpCloseHandle: () => {
          this.icmpClosed = true;
          return 1;
        },
        IcmpSendEcho2: (...args: unknown[]) => this.sendEcho(args),
        IcmpParseReplies: () => 1,
      },
      'kernel32.dll': {
        CreateEventW: () => (this.eventsLeft-- > 0 ? this.setEvent(this.nextEvent++, false) : 0),
        ResetEvent: (event: number) => this.setEvent(event, false),
        WaitForSingleObject: (event: number) => (this.events.get(event) ? 0 : 258),
        CloseHandle: (event: number) => Number(this.events.delete(event)),
        GetLastError: () => this.lastError,
      },
    };
    const load = (library: string) => ({
      func(declaration: string) {
        const name = /(\w+)\(/.exec(declaration)?.[1] ?? '';
        const body = exports[library]?.[name];
        if (!body) throw new Error(`${library} has no ${name}`);
        // koffi's type names are global, and each may be declared once.
        const prototype = real.proto(declaration.replace('(', `${prototypeCount++}(`));
        const pointer = real.register(body, real.pointer(prototype));
        return (...args: unknown[]) => real.call(pointer, prototype, ...args);
      },
    });
    const alloc: Koffi['alloc'] = (type, length) => {
      const pointer = real.alloc(type, length);
      this.allocations.add(pointer);
      return pointer;
    };
    const free = (pointer: bigint) => {
      this.allocations.delete(pointer);
      real.free(pointer);
    };
    this.koffi = { ...real, load, alloc, free } as unknown as Koffi;
  }

  private setEvent(event: number, signalled: boolean): number {
    this.events.set(event, signalled);
    return event;
  }

  private sendEcho([icmp, event, , , destination, , requestSize, , reply, replySize, timeoutMs]: unknown[]): number {
    const roomy = Number(replySize) >= 40 + Number(requestSize) + 8 + 16;
    if (icmp !== this.icmpHandle || !this.events.has(Number(event)) || !roomy) throw new Error('invalid parameter');
    const echo: SentEcho = {
      destination: new Uint8Array(Uint32Array.of(Number(destination)).buffer).join('.'),
      timeoutMs: Number(timeoutMs),
      answer: (from, status, rttMs) => {
        if (!this.allocations.has(reply as bigint)) throw new Error('the reply buffer is not live native memory');
        const bytes = Buffer.from(this.real.view(reply, 12));
        bytes.set(from.split('.').map(Number));
        bytes.writeUInt32LE(status, 4);
        bytes.writeUInt32LE(rttMs, 8);
        echo.failSilently();
      },
      failSilently: () => this.setEvent(Number(event), true),
    };
    this.sent.push(echo);
    return this.onSend(echo);
  }
}
