import { atExit } from '../support/exit.js';

const CSI = '\x1b[';
/** Without wrapping, a character that the terminal draws wider than expected cannot push lines down. */
const [HIDE_CURSOR_AND_WRAP, SHOW_CURSOR_AND_WRAP] = [`${CSI}?25l${CSI}?7l`, `${CSI}?25h${CSI}?7h`];
const [ENTER_ALTERNATE, LEAVE_ALTERNATE] = [`${CSI}?1049h`, `${CSI}?1049l`];

export function terminalSize(): { width: number; height: number } {
  return { width: process.stdout.columns || 80, height: process.stdout.rows || 24 };
}

/** Draws lines on the terminal, and gives it back as it was on every exit. */
export class Surface {
  readonly #cancelAtExit = atExit(() => this.close());
  #shown: string[] = [];
  #shownSize = '';
  #closed = false;

  /** A surface that is not full draws at the cursor, and erases itself when it closes. */
  constructor(private readonly isFull: boolean) {
    process.stdout.write((isFull ? ENTER_ALTERNATE : '') + HIDE_CURSOR_AND_WRAP);
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#cancelAtExit();
    process.stdout.write((this.isFull ? LEAVE_ALTERNATE : `${this.#toTop()}${CSI}J`) + SHOW_CURSOR_AND_WRAP);
  }

  /** Writes only the lines that differ, which matters over SSH. */
  paint(lines: string[]): void {
    if (this.#closed) return;
    // A terminal that is resized moves its lines about, so none of them can be kept.
    const size = JSON.stringify(terminalSize());
    const kept = size === this.#shownSize ? this.#shown : [];
    this.#shownSize = size;
    const changes = lines.map((line, index) => (line === kept[index] ? '' : `${CSI}2K${line}`));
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
