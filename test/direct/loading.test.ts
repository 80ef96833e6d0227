import { build } from 'esbuild';
import { expect, it } from 'vitest';

it.each(['src/index.ts', 'src/cli/program.ts'])('%s reaches the D-Bus library only by a lazy import', async (entry) => {
  const settings = {
    bundle: true,
    write: false,
    metafile: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
  };
  const { metafile } = await build({ ...settings, entryPoints: [entry] });
  const uses = Object.values(metafile.inputs).flatMap(({ imports }) => imports.filter(({ path }) => /dbus/.test(path)));
  expect(uses.map(({ kind }) => kind)).toEqual(['dynamic-import']);
});
