import { Writable } from 'node:stream';
import { type Instance, render } from 'ink';
import type { ReactElement } from 'react';
import { atExit } from '../support/exit.js';

const CSI = '\x1b[';
/** Without wrapping, a character that the terminal draws wider than expected cannot push lines down. */
const [HIDE_CURSOR_AND_WRAP, SHOW_CURSOR_AND_WRAP] = [`${CSI}?25l${CSI}?7l`, `${CSI}?25h${CSI}?7h`];
const [ENTER_ALTERNATE, LEAVE_ALTERNATE] = [`${CSI}?1049h`, `${CSI}?1049l`];

export function terminalSize(): { width: number; height: number } {
  return { width: process.stdout.columns || 80, height: process.stdout.rows || 24 };
}

/**
 * Puts Ink's frames on the terminal, and gives the terminal back as it was on every exit. Left to itself, Ink would
 * wipe the scrollback whenever a frame is as tall as the window.
 */
export class Screen {
  readonly #frames: Writable;
  readonly #cancelAtExit = atExit(() => this.close());
  #ink: Instance | undefined;
  #shown: string[] = [];
  #shownSize = '';
  #closed = false;

  /** A screen that is not full draws at the cursor, and erases itself when it closes. */
  constructor(private readonly isFull: boolean) {
    this.#frames = new Writable({
      decodeStrings: false,
      write: (frame: string, _, done) => {
        if (!this.#closed && frame.trim()) this.#paint(frame.split('\n'));
        done();
      },
    });
    process.stdout.write((isFull ? ENTER_ALTERNATE : '') + HIDE_CURSOR_AND_WRAP);
  }

  show(element: ReactElement): void {
    if (this.#closed) return;
    const { width: columns, height: rows } = terminalSize();
    const stdout = Object.assign(this.#frames, { columns, rows }) as unknown as NodeJS.WriteStream;
    if (`${columns} ${rows}` !== this.#shownSize) {
      this.#shownSize = `${columns} ${rows}`;
      // The terminal has moved its lines about, so none of them can be kept.
      this.#shown = this.#shown.map(() => '\n');
    }
    // In debug mode Ink hands over each frame whole, and leaves the cursor alone.
    if (this.#ink) this.#ink.rerender(element);
    else this.#ink = render(element, { stdout, debug: true, patchConsole: false, exitOnCtrlC: false });
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#cancelAtExit();
    this.#ink?.unmount();
    process.stdout.write((this.isFull ? LEAVE_ALTERNATE : `${this.#toTop()}${CSI}J`) + SHOW_CURSOR_AND_WRAP);
  }

  /** Writes only the lines that differ, which matters over SSH. */
  #paint(lines: string[]): void {
    const changes = lines.map((line, index) => (line === this.#shown[index] ? '' : `${CSI}2K${line}`));
    if (this.isFull) {
      // No line feeds, so that a frame made for a taller window cannot scroll this one.
      const text = changes.map((change, index) => change && `${CSI}${index + 1}H${change}`).join('');
      if (text) process.stdout.write(text);
    } else {
      const rest = lines.length < this.#shown.length ? `\r\n${CSI}J${CSI}A` : '';
      if (rest || changes.some(Boolean)) process.stdout.write(this.#toTop() + changes.join('\r\n') + rest);
    }
    this.#shown = lines;
  }

  #toTop(): string {
    return this.#shown.length > 1 ? `\r${CSI}${this.#shown.length - 1}A` : '\r';
  }
}
