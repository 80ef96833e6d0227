/**
 * The process that holds a test LAN's namespaces, builds the LAN in them and plays its hosts.
 * They all vanish when it ends, so there is nothing to clean up.
 */
import { type Operations, operations } from './operations.js';

export interface Request {
  id: number;
  operation: keyof Operations;
  args: unknown[];
}

export interface Reply {
  id: number;
  error?: string;
}

process.on('message', async ({ id, operation, args }: Request) => {
  const reply: Reply = { id };
  try {
    await Reflect.apply(operations[operation], undefined, args);
  } catch (error) {
    reply.error = error instanceof Error ? error.message : String(error);
  }
  process.send?.(reply);
});

process.on('disconnect', () => process.exit());
