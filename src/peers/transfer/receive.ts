import type { ReadyEvent, StartEvent, WarningEvent } from '../../events.js';
import { whenAborted } from '../../support/clock.js';
import { LanscanError } from '../../support/errors.js';
import { type Emit, eventStream, type RunOptions } from '../../support/event-stream.js';
import { TaskGroup } from '../../support/task-group.js';
import { checkTag, ownName } from '../finding/card.js';
import { bePresent } from '../finding/presence.js';
import type { NearVersion } from '../near/wire.js';
import type { Pairings } from '../secure/pairings.js';
import { type Caller, listenSecurely, pairingWarning, type SecureOptions } from '../secure/server.js';
import { Approval, type ApprovalOptions, type TransferRequest } from './approval.js';
import {
  type FileEvent,
  type JobCompletedEvent,
  type JobFailedEvent,
  type JobProgressEvent,
  type MessageEvent,
  RECEIVE_PORT,
} from './events.js';
import { freeBytes, prepareFolder, storageError } from './inbox.js';
import { type Offer, takeItems } from './take-items.js';

const MAX_JOBS = 4;

export interface ReceiveOptions extends SecureOptions, ApprovalOptions, RunOptions {
  /** The host's name by default. */
  name?: string;
  tag?: string;
  /** Where files go: the current folder by default. */
  dir?: string;
  /** Ends after the first job that completes. */
  once?: boolean;
  /** Speaks Near's transfer instead, which has neither encryption nor a token. */
  near?: boolean;
  nearVersion?: NearVersion;
}

export type ReceiveEvent =
  | StartEvent
  | ReadyEvent
  | WarningEvent
  | ({ event: 'job.requested' } & TransferRequest)
  | JobProgressEvent
  | MessageEvent
  | FileEvent
  | JobCompletedEvent
  | JobFailedEvent;

/** Takes messages and files from peers, until it is stopped. */
export function receive(options: ReceiveOptions): AsyncIterable<ReceiveEvent> {
  return eventStream(options, async (emit, signal, stop) => {
    const self = { name: ownName(options.name), tag: checkTag(options.tag) };
    const approval = new Approval(options);
    const dir = await prepareFolder(options.dir);
    const report: Emit<ReceiveEvent> = (event) => {
      emit(event);
      if (event.event === 'job.completed' && options.once) stop();
    };
    if (options.near) {
      await (await import('../near/receive.js')).receiveFromNear(
        { ...options, ...self, dir },
        approval,
        report,
        signal,
      );
      return;
    }

    const desk = new Desk(self.name, dir, approval, report, signal);
    const early: WarningEvent[] = [];
    let warn = (event: WarningEvent): unknown => early.push(event);
    const jobs = new TaskGroup();
    const onCaller = (caller: Caller): void => jobs.add(desk.serve(caller, listener.pairings));
    const listener = await listenSecurely(options, RECEIVE_PORT, onCaller, (event) => warn(event));
    try {
      const { port, interfaces, generatedToken: token } = listener;
      emit({ event: 'start', interfaces });
      warn = emit;
      early.forEach(emit);
      const presence = await bePresent({ ...self, role: 'receive', port }, options, emit, signal);
      emit({ event: 'ready', name: self.name, port, token });
      await Promise.all([whenAborted(signal), presence.ended]);
    } finally {
      listener.close();
      await jobs.finish();
    }
  });
}

/** Serves each caller's one job. */
class Desk {
  #running = 0;

  constructor(
    private readonly name: string,
    private readonly dir: string,
    private readonly approval: Approval,
    private readonly emit: Emit<ReceiveEvent>,
    private readonly signal: AbortSignal,
  ) {}

  async serve(caller: Caller, pairings: Pairings | undefined): Promise<void> {
    const { link } = caller;
    const cancel = (): void => link.close(new LanscanError('cancelled', 'The receiver has stopped'));
    this.signal.addEventListener('abort', cancel);
    let jobId = '';
    try {
      const offer = await link.expect('offer', 'join');
      if (offer.type === 'join') throw new LanscanError('denied', 'This peer receives files, and hosts no group');
      jobId = offer.jobId;
      link.peer = caller.pairing?.name ?? offer.name;
      const bytes = await this.#run(caller, offer, pairings);
      link.close();
      this.emit({ event: 'job.completed', jobId, peer: link.peer, items: offer.items, bytes });
    } catch (cause) {
      const error = storageError(cause);
      link.close(error);
      this.emit({ event: 'job.failed', jobId, peer: link.peer, code: error.code, message: error.message });
    } finally {
      this.signal.removeEventListener('abort', cancel);
    }
  }

  async #run(
    { link, address, pairing, pairingKey }: Caller,
    offer: Offer,
    pairings: Pairings | undefined,
  ): Promise<number> {
    const { jobId, items, bytes, titles, id } = offer;
    const request = { jobId, from: link.peer, address, paired: pairing !== undefined, items, bytes, titles };
    this.emit({ event: 'job.requested', ...request });
    if (this.#running >= MAX_JOBS) throw new LanscanError('busy', `${MAX_JOBS} transfers are under way already`);
    this.#running += 1;
    try {
      // A text needs no room.
      const free = titles.length > 0 ? await freeBytes(this.dir) : undefined;
      if ((bytes ?? 0) > (free ?? Infinity)) {
        throw new LanscanError('storage', `The disk is too full: ${bytes} bytes are offered, and ${free} are free`);
      }
      await this.approval.require(request, link.ended);
      const remembering = !pairing && id ? pairings?.remember(id, offer.name, pairingKey) : undefined;
      const pairs = await remembering?.then(
        () => true,
        (error) => void this.emit(pairingWarning(error)),
      );
      link.send({ type: 'accept', name: this.name, pairs: pairs ?? false });
      return await takeItems(link, offer, this.dir, this.emit);
    } finally {
      this.#running -= 1;
    }
  }
}
