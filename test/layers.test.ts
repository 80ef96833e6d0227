import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';

const SOURCE = new URL('../src/', import.meta.url).pathname;
const FRONT_ENDS = /^(cli|ui|daemon)\//;

it('keeps the engine from importing the CLI, the UI or the daemon', () => {
  const engine = readdirSync(SOURCE, { recursive: true }).filter(
    (file) => /\.tsx?$/.test(file) && !FRONT_ENDS.test(file),
  );
  const imports = engine.flatMap((file) =>
    Array.from(readFileSync(SOURCE + file, 'utf8').matchAll(/(?:from |import\()'([^']+)'/g), ([, path]) => ({
      file,
      imported: path.startsWith('.') ? join(dirname(file), path) : path,
    })),
  );
  expect(imports.length).toBeGreaterThan(100);
  expect(
    imports.filter(({ imported }) => FRONT_ENDS.test(imported) || /^(ink|react|commander)$/.test(imported)),
  ).toEqual([]);
});
