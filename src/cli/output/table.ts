import { printable } from '../../support/text.js';
import { displayWidth } from '../../support/width.js';

export type Cell = string | number | undefined;

export interface Table {
  columns: string[];
  rows: Cell[][];
}

const GAP = '  ';
/** One long value runs past its column, rather than pushing every row apart. */
const WIDEST_COLUMN = 48;

/** Aligned plain text. Empty columns are left out, and an empty cell shows a dash, so that fields can be counted. */
export function formatTable({ columns, rows }: Table): string {
  const shown = columns.flatMap((_, index) => (rows.some((row) => cellText(row[index]) !== '') ? index : []));
  const lines = [columns, ...rows].map((row) => shown.map((index) => cellText(row[index]) || '-'));
  const widths = shown.map((_, index) =>
    lines.reduce((widest, line) => Math.max(widest, Math.min(WIDEST_COLUMN, displayWidth(line[index] ?? ''))), 0),
  );
  const pad = (text: string, index: number): string =>
    text + ' '.repeat(Math.max(0, (widths[index] ?? 0) - displayWidth(text)));
  return lines.map((line) => line.map(pad).join(GAP).trimEnd()).join('\n');
}

/** One change, for output that goes line by line. */
export function formatLine(...cells: Cell[]): string {
  const time = new Date().toTimeString().slice(0, 'hh:mm:ss'.length);
  return [time, ...cells.map(cellText)].filter(Boolean).join(GAP);
}

export function cellText(cell: Cell): string {
  return printable(String(cell ?? ''));
}
