/** The test LAN. This file loads vitest, so code that runs without it imports the parts directly. */
export type { Command, JsonLine, Result } from './command.js';
export { describeOnLan } from './describe.js';
export { type CommandOptions, type Lan, type LanOptions, startLan } from './lan.js';
export { lanscan } from './lanscan.js';
export { DOZE_MS, type Host } from './plan.js';
