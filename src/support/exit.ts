const tasks = new Set<() => void>();

function runTasks(): void {
  for (const task of tasks) task();
}

/** Runs a synchronous clean-up if the process exits first, by `process.exit` or a crash. Returns its cancellation. */
export function atExit(task: () => void): () => void {
  if (tasks.size === 0) process.on('exit', runTasks);
  tasks.add(task);
  return () => {
    tasks.delete(task);
    if (tasks.size === 0) process.off('exit', runTasks);
  };
}
