import { expect, it } from 'vitest';
import { formatTable } from '../../src/cli/output/table.js';

it('aligns wide characters, drops empty columns and spells out controls', () => {
  const rows = [
    ['居間', undefined, 1],
    ['a\n\x1b[2J\u202e', '', undefined],
  ];
  expect(formatTable({ columns: ['NAME', 'EMPTY', 'N'], rows }).split('\n')).toEqual([
    'NAME                N',
    '居間                1',
    'a\\n\\u001b[2J\\u202e  -',
  ]);
});
