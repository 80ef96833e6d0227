import { nextInstanceName } from '../../mdns/service-names.js';
import { within } from '../../support/clock.js';

/** A member with this much unsent holds up those who talk, and is dropped if it does not catch up. */
const CONGESTED_BYTES = 256 * 1024;
const CATCH_UP_MS = 10_000;

export interface Member {
  readonly unsentBytes: number;
  drained(): Promise<void>;
  drop(reason: 'removed' | 'too-slow'): void;
}

/** The members that a host relays to, by their unique names. */
export class Room<Seat extends Member> {
  readonly seats = new Map<string, Seat>();

  constructor(private readonly hostName: string) {}

  /** Returns the name that it got. */
  seat(wanted: string, member: Seat): string {
    let name = wanted;
    while (name === this.hostName || this.seats.has(name)) name = nextInstanceName(name);
    this.seats.set(name, member);
    return name;
  }

  /** Everyone gets it at once, so all see one order. */
  async relay(tell: (member: Seat) => void, except?: Seat): Promise<void> {
    const others = [...this.seats.values()].filter((member) => member !== except);
    for (const member of others) tell(member);
    await Promise.all(others.filter(({ unsentBytes }) => unsentBytes > CONGESTED_BYTES).map(waitFor));
  }

  remove(name: string): boolean {
    this.seats.get(name)?.drop('removed');
    return this.seats.has(name);
  }
}

async function waitFor(member: Member): Promise<void> {
  const catchingUp = member.drained().then(() => true);
  if (!(await within(CATCH_UP_MS, catchingUp))) member.drop('too-slow');
}
