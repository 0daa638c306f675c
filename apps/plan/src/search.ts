import { Progress } from '@servicecut/command-line/actions';

/** Runs a search that shows its progress. Ctrl-C ends it, and the best plan so far is still given. */
export async function searching<Plan>(
  search: (signal: AbortSignal, update: (share: number, detail: string) => void) => Promise<Plan>,
): Promise<Plan> {
  const stop = new AbortController();
  const onInterrupt = (): void => stop.abort();
  process.on('SIGINT', onInterrupt);
  try {
    return await Progress.during((progress) => search(stop.signal, progress.of('searching')));
  } finally {
    process.off('SIGINT', onInterrupt);
  }
}
