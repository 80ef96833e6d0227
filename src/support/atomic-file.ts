import { open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';

/**
 * Leaves the old content or the new, whatever happens, and readable by the user alone. The usual package for this
 * overlooks a short write, and on a full disk would put half a file in place.
 */
export async function writeFileAtomically(
  path: string,
  text: string,
  draft = `${path}.${process.pid}.draft`,
): Promise<void> {
  try {
    const file = await open(draft, 'w', 0o600);
    try {
      await file.writeFile(text);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw error;
  }
  // The new name survives a power cut only once its folder is on disk. Windows cannot sync a folder.
  const folder = await open(dirname(path)).catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}
