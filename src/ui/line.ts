import { printable } from '../support/text.js';
import { displayWidth, fit, truncate } from '../support/width.js';

/** What a piece of text means. The theme decides how that looks. */
export type Tone = 'plain' | 'strong' | 'faint' | 'accent' | 'good' | 'bad' | 'notice' | 'selected';

export interface Span {
  text: string;
  tone: Tone;
}

export type Line = Span[];

/** The only way for text onto the screen, so nothing from the network is ever obeyed. */
export function span(text: string, tone: Tone = 'plain'): Span {
  return { text: printable(text), tone };
}

export function widthOf(line: Line): number {
  return line.reduce((sum, { text }) => sum + displayWidth(text), 0);
}

export function clip(line: Line, width: number): Line {
  let room = width;
  return line.flatMap(({ text, tone }) => {
    const shown = truncate(text, room);
    room = shown === text ? room - displayWidth(text) : 0;
    return shown ? [{ text: shown, tone }] : [];
  });
}

/** One part at each edge. The right part gives way when there is no room for both. */
export function spread(left: Line, right: Line, width: number): Line {
  const gap = width - widthOf(left) - widthOf(right);
  return gap >= 2 ? [...left, span(' '.repeat(gap)), ...right] : clip(left, width);
}

export function cell(text: string, width: number, tone?: Tone): Span {
  return { text: fit(printable(text), width), tone: tone ?? 'plain' };
}

export function progressBar(done: number, total: number, width: number): Line {
  const filled = Math.round((width * Math.min(done, total)) / Math.max(1, total));
  return [span('━'.repeat(filled), 'accent'), span('─'.repeat(width - filled), 'faint')];
}
