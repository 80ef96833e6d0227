import { now } from '../support/clock.js';
import { FIRST_STATE } from './controls.js';
import type { Feed } from './feed.js';
import { layOut } from './frame.js';
import { listRows } from './rows.js';
import { Surface, terminalSize } from './surface.js';

/** Ink takes longer to load than all that comes before it, so the screen is taken, and first drawn, without it. */
export function showFirstFrame(feed: Feed, origin: string | undefined): Surface {
  const surface = new Surface(true);
  // Keys that are pressed meanwhile wait for Ink, and are not echoed.
  process.stdin.setRawMode(true);
  surface.paint(plainFrame(feed, origin));
  return surface;
}

function plainFrame({ board }: Feed, origin: string | undefined): string[] {
  const [state, size] = [FIRST_STATE, terminalSize()];
  const rows = listRows(board.devices.values(), state.view, state.order, state.query);
  const { header, main, footer } = layOut({ board, state, rows, origin, top: 0, now: now(), ...size });
  const body = Array.from({ length: size.height - 2 }, (_, index) => main[index] ?? []);
  return [header, ...body, footer].map((line) => line.map(({ text }) => text).join(''));
}
