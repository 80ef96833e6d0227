import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';

const TYPESCRIPT_LOADER = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
const SOURCE = new URL('../../src/', import.meta.url).href;

/** Runs a module on a host until the test ends. It can `load` a file of src/, and `say` an event. */
export function runModule(lan, host, source, options = {}) {
  const prelude = `
    const load = (path) => import('${SOURCE}' + path);
    const say = (event, fields) => console.log(JSON.stringify({ event, ...fields }));`;
  const argv = [process.execPath, '--import', TYPESCRIPT_LOADER, '--input-type=module', '-e', prelude + source];
  const command = lan.spawn(host, argv, { timeoutMs: 30_000, env: { TSX_DISABLE_CACHE: '1' }, ...options });
  onTestFinished(() => command.destroy());
  return command;
}
