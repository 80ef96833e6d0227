import { userFolder } from '../../support/folders.js';

/** systemd names the folder that it has made for the service. */
export function defaultStateDir(env: NodeJS.ProcessEnv = process.env): string {
  return env.LANSCAN_STATE_DIR || env.STATE_DIRECTORY || userFolder('state', env);
}
