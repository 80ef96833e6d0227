import { type Cell, cellText, type Table } from './table.js';

/** RFC 4180, but with plain line feeds, as every other output has. */
export function formatCsv({ columns, rows }: Table): string {
  return [columns, ...rows].map((row) => row.map(field).join(',')).join('\n');
}

function field(cell: Cell): string {
  // A spreadsheet runs what begins like a formula, also where it splits at semicolons. An apostrophe keeps it text.
  const text = cellText(cell).replace(/(^|;)(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])/g, "$1'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
