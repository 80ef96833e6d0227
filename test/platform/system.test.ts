import { expect, test } from 'vitest';
import { realSystem, runTool, sourceAddressFor } from '../../src/platform/system.js';

const runScript = (script: string, timeoutMs = 20_000) =>
  runTool(process.execPath, ['-e', script], { timeoutMs, maxBytes: 1000 });
// On Windows only the tools in System32 can be run.
const unixTest = test.skipIf(process.platform === 'win32');

test('gives nothing for what is missing', async () => {
  expect(await realSystem.readFile('/no/such/file')).toBeUndefined();
  expect(await realSystem.readDirectory('/no/such/directory')).toEqual([]);
  expect(await realSystem.run('lanscan-no-such-tool', [])).toBeUndefined();
  expect(await realSystem.run('nul\0byte', [])).toBeUndefined();
});

unixTest('hands arguments over without a shell', async () => {
  expect(await realSystem.run('echo', ['$HOME;', '*'])).toBe('$HOME; *\n');
});

unixTest('keeps what a failing tool printed, but not its silence', async () => {
  expect(await runScript('console.log("eth0"); process.exitCode = 1')).toBe('eth0\n');
  expect(await runScript('process.exitCode = 1')).toBeUndefined();
  expect(await runScript('')).toBe('');
});

unixTest('gives up on a tool that hangs or prints too much', async () => {
  expect(await runScript('console.log("half"); setTimeout(() => {}, 30_000)', 200)).toBeUndefined();
  expect(await runScript('console.log("x".repeat(5000))')).toBeUndefined();
});

test('learns a source address by connecting', async () => {
  expect(await sourceAddressFor('127.0.0.1')).toBe('127.0.0.1');
});
