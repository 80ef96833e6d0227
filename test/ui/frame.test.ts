import fc from 'fast-check';
import { expect, it } from 'vitest';
import { displayWidth } from '../../src/support/width.js';
import { Board } from '../../src/ui/board.js';
import { FIRST_STATE, keyNames, press } from '../../src/ui/controls.js';
import { layOut } from '../../src/ui/frame.js';
import { listRows } from '../../src/ui/rows.js';
import { MAC_A, named, offered, seen, Watcher } from '../inventory/harness.js';
import { check } from '../property.js';

const textOf = (line) => line.map(({ text }) => text).join('');

function boardOf(...events): Board {
  const board = new Board();
  for (const event of events) board.handleEvent(event, 0);
  return board;
}

function frameOf(board, { state = FIRST_STATE, width = 80, height = 24, now = 0 } = {}) {
  const rows = listRows(board.devices.values(), state.view, state.order, state.query);
  return layOut({ board, state, rows, top: 0, width, height, now });
}

it('fits any window and holds no control character, whatever the names and keys', () => {
  const piece = fc.constantFrom('a', ' ', '居', '📺', 'e\u0301', '\x1b[2J', '\n', '\u202e', '\x9b', 'long-'.repeat(6));
  const name = fc.string({ unit: piece, maxLength: 12 });
  const key = fc.constantFrom(...'jkGs?/(a', 'return', 'tab', 'escape', 'pageDown');
  const sizes = fc.record({ width: fc.integer({ min: 20, max: 220 }), height: fc.integer({ min: 4, max: 60 }) });
  const property = fc.property(fc.array(name), fc.array(key), sizes, (names, keys, size) => {
    const evidence = names.map((each, index) =>
      offered([`10.0.0.${index}`], { name: each, host: each + index, txt: { [each]: each } }),
    );
    const board = boardOf(...new Watcher().sweep(...evidence), { event: 'warning', message: names.join() });
    const state = keys.reduce((before, each) => press(before, each, frameOf(board, { state: before })), FIRST_STATE);
    const { header, main, pane, footer } = frameOf(board, { state, ...size });
    const overflows = (lines, width) => lines.map(textOf).filter((text) => displayWidth(text) > width);
    expect(overflows([header, footer], size.width)).toEqual([]);
    expect(overflows(main, size.width - (pane?.width ?? 0))).toEqual([]);
    expect(overflows(pane?.lines ?? [], pane?.width - 2)).toEqual([]);
    expect(Math.max(main.length, pane?.lines.length ?? 0)).toBeLessThanOrEqual(size.height - 2);
    expect([header, footer, ...main, ...(pane?.lines ?? [])].map(textOf).join('')).not.toMatch(/[\p{Cc}\u202e]/u);
  });
  check(property);
});

it("keeps the gateway's mark beside a long name, and shows the maker of a nameless device, on a phone", () => {
  const evidence = [named('10.0.0.1', `${'long-'.repeat(10)}.local`), seen('10.0.0.5', MAC_A)];
  const [, gateway, nameless] = frameOf(boardOf(...new Watcher().sweep(...evidence)), { width: 45 }).main.map(textOf);
  expect(gateway).toMatch(/long-.*… \(gateway\) +router/);
  expect(nameless).toMatch(/10\.0\.0\.5 +\(Acme\)/);
});

it('marks who has come since the first sweep, for a while, and who has left', () => {
  const watcher = new Watcher();
  const first = watcher.sweep(seen('10.0.0.1'), seen('10.0.0.5'));
  const board = boardOf(...first, { event: 'sweep.ended' }, ...watcher.sweeps(7, seen('10.0.0.1'), seen('10.0.0.6')));
  const marks = (now) => frameOf(board, { now }).main.map((line) => textOf(line).slice(0, 2));
  expect(marks(0)).toEqual(['  ', '> ', '- ', '+ ']);
  expect(marks(600_000)).toEqual(['  ', '> ', '- ', '  ']);
});

it('scrolls to the cursor, and lays out no more rows than show', () => {
  const crowd = Array.from({ length: 2000 }, (_, index) => seen(`10.1.${index >> 8}.${index & 255}`));
  const board = boardOf(...new Watcher().sweep(...crowd));
  const { main, footer } = frameOf(board, { state: press(FIRST_STATE, 'G', frameOf(board)) });
  expect([main.length, textOf(main.at(-1)).trim()]).toEqual([22, '> 10.1.7.207']);
  expect(textOf(footer)).toContain('2000/2000');
});

it('splits what was typed at once into keys', () => {
  expect(keyNames('/居\x15\r', {})).toEqual(['/', '居', 'ctrl-u', 'return']);
});
