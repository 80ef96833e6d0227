import { eastAsianWidth } from 'get-east-asian-width';

/** ASCII, and the arrows, lines and dots of the screen: one column each, and none joins its neighbour. */
const SIMPLE = /^[ -~…←-↓─-╿▾]*$/;
let segmenter: Intl.Segmenter | undefined;

/** What a reader takes for single characters. Node can be built without Intl, and then code points must do. */
export function graphemes(text: string): string[] {
  if (SIMPLE.test(text) || typeof Intl === 'undefined' || !Intl.Segmenter) return [...text];
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

/** How many columns of a terminal printable text takes. */
export function displayWidth(text: string): number {
  if (SIMPLE.test(text)) return text.length;
  return graphemes(text).reduce((width, grapheme) => width + graphemeWidth(grapheme), 0);
}

function graphemeWidth(grapheme: string): number {
  if (/^[\p{Mark}\p{Format}]+$/u.test(grapheme)) return 0;
  if (/\p{Emoji_Presentation}|\p{Emoji}\ufe0f/u.test(grapheme)) return 2;
  return eastAsianWidth(grapheme.codePointAt(0) ?? 0);
}

/** Printable text cut or padded to exactly this many columns. */
export function fit(text: string, width: number): string {
  const cut = truncate(text, width);
  return cut + ' '.repeat(Math.max(0, width - displayWidth(cut)));
}

export function truncate(text: string, width: number): string {
  if (displayWidth(text) <= width) return text;
  return width < 1 ? '' : `${headOf(text, width - 1)}…`;
}

/** Breaks printable text into lines, at spaces where it can. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  let rest = text;
  while (displayWidth(rest) > width && width > 1) {
    const head = headOf(rest, width);
    const space = rest[head.length] === ' ' ? head.length : head.lastIndexOf(' ');
    lines.push(space > 0 ? head.slice(0, space) : head);
    rest = rest.slice(space > 0 ? space + 1 : head.length);
  }
  return [...lines, rest];
}

function headOf(text: string, width: number): string {
  let [head, used] = ['', 0];
  for (const grapheme of graphemes(text)) {
    used += displayWidth(grapheme);
    if (used > width) break;
    head += grapheme;
  }
  return head;
}
