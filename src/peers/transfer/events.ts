import { now } from '../../support/clock.js';
import type { Emit } from '../../support/event-stream.js';

const PROGRESS_EVERY_MS = 200;
export const RECEIVE_PORT = 48_581;
/** A text is held in memory, and goes out as one event. */
export const MAX_TEXT_BYTES = 1024 * 1024;

export interface JobProgressEvent {
  event: 'job.progress';
  jobId: string;
  bytes: number;
  /** Not known for standard input. */
  total?: number;
}

export interface JobCompletedEvent {
  event: 'job.completed';
  jobId: string;
  peer: string;
  items: number;
  bytes: number;
}

export interface JobFailedEvent {
  event: 'job.failed';
  jobId: string;
  peer: string;
  code: string;
  message: string;
}

export interface MessageEvent {
  event: 'message.received';
  from: string;
  text: string;
}

export interface FileEvent {
  event: 'file.received';
  from: string;
  path: string;
  bytes: number;
  sha256: string;
}

/** Counts a job's bytes, and reports them now and then. */
export class Meter {
  bytes = 0;
  #reportAt = now() + PROGRESS_EVERY_MS;

  constructor(
    private readonly jobId: string,
    private readonly total: number | undefined,
    private readonly emit: Emit<JobProgressEvent>,
  ) {}

  add(bytes: number): void {
    this.bytes += bytes;
    if (now() < this.#reportAt) return;
    this.#reportAt = now() + PROGRESS_EVERY_MS;
    this.emit({ event: 'job.progress', jobId: this.jobId, bytes: this.bytes, total: this.total });
  }
}
