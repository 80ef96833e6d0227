import { resolveInterfaces } from '../../network/interfaces.js';
import { LanscanError } from '../../support/errors.js';
import { eventStream } from '../../support/event-stream.js';
import { checkTag, ownName } from '../finding/card.js';
import { MAX_CHAT_LENGTH } from '../secure/messages.js';
import { DIALECTS, type Dialect } from './dialects.js';
import { hostPlainly, joinPlainly } from './plain-group.js';
import { hostSecurely, joinSecurely } from './secure-group.js';
import { type GroupEvent, type GroupOptions, type Kind, PLAIN_PROTOCOLS, type Setting, type Voice } from './types.js';

/** A place in a group. Its events begin with `start` and `ready`, and leaving their loop leaves the group. */
export interface Group extends AsyncIterable<GroupEvent> {
  /** This member's name, which the host may have numbered. */
  readonly name: string;
  /** What others need in order to join, if it was generated. */
  readonly token?: string;
  readonly port?: number;
  /** The others. */
  members(): string[];
  /** Resolves when there is room for more. */
  send(text: string): Promise<void>;
  /** As `send`, for text that is meant for programs. */
  command(text: string): Promise<void>;
  /** For the host alone. */
  remove(name: string): void;
  /** A host's leaving ends the group. */
  leave(): void;
}

/** Resolves once others can join. */
export function hostGroup(options: GroupOptions = {}): Promise<Group> {
  return openGroup(options, (setting, dialect) => (dialect ? hostPlainly(dialect, setting) : hostSecurely(setting)));
}

/** `peer` is the group's name, or its host's address. Resolves once this member is in. */
export function joinGroup(options: GroupOptions & { peer: string }): Promise<Group> {
  const { peer } = options;
  return openGroup(options, (setting, dialect) =>
    dialect ? joinPlainly(peer, dialect, setting) : joinSecurely(peer, setting),
  );
}

async function openGroup(
  options: GroupOptions,
  run: (setting: Setting, dialect?: Dialect) => Promise<void>,
): Promise<Group> {
  const { plain } = options;
  if (plain !== undefined && !PLAIN_PROTOCOLS.includes(plain)) {
    throw new LanscanError(
      'bad-usage',
      `"${plain}" is not a plain protocol`,
      `Choose ${PLAIN_PROTOCOLS.join(' or ')}.`,
    );
  }
  let voice: Voice | undefined;
  let leave = (): void => {};
  const events = eventStream<GroupEvent>(options, async (emit, signal, stop) => {
    leave = stop;
    const checked = { ...options, name: ownName(options.name), tag: checkTag(options.tag) };
    const { chosen } = await resolveInterfaces(options);
    emit({ event: 'start', interfaces: chosen.map(({ name }) => name) });
    try {
      await run({ options: checked, emit, signal, onVoice: (ready) => (voice = ready) }, plain && DIALECTS[plain]);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      voice = undefined;
    }
  });

  const opening: GroupEvent[] = [];
  let ready: GroupEvent | undefined;
  while (ready?.event !== 'ready') {
    const next = await events.next();
    if (next.done) throw new LanscanError('cancelled', 'It was stopped before the group was reached');
    ready = next.value;
    opening.push(ready);
  }

  const say = async (kind: Kind, text: string): Promise<void> => {
    if (!voice) throw new LanscanError('cancelled', 'The group has been left');
    if (text.length <= MAX_CHAT_LENGTH) return voice.say(kind, text);
    throw new LanscanError(
      'bad-usage',
      `The ${kind} has ${text.length} characters, and the limit is ${MAX_CHAT_LENGTH}`,
      'Split it.',
    );
  };
  return {
    name: ready.name ?? '',
    token: ready.token,
    port: ready.port,
    members: () => voice?.members() ?? [],
    send: (text) => say('message', text),
    command: (text) => say('command', text),
    remove(name) {
      if (!voice?.remove) throw new LanscanError('not-permitted', 'Only the host can remove a member');
      if (!voice.remove(name)) throw new LanscanError('not-found', `No member is named "${name}"`);
    },
    leave: () => leave(),
    async *[Symbol.asyncIterator]() {
      try {
        yield* opening.splice(0);
        yield* events;
      } finally {
        await events.return();
      }
    },
  };
}
