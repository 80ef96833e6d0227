import { afterAll, afterEach, expect } from 'vitest';
import { outputs } from './outputs.js';

async function holdOutputsToSchema() {
  if (outputs.length === 0) return;
  const { schemaFaults } = await import('./event-schema.js');
  expect(schemaFaults(outputs.splice(0).flat()).slice(0, 5)).toEqual([]);
}

afterEach(holdOutputsToSchema);
afterAll(holdOutputsToSchema);
