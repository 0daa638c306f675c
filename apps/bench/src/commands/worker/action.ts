import { once } from 'node:events';
import { warn } from '@servicecut/command-line/actions';
import { startWorker } from '@servicecut/matrix/redis';
import { printable } from '@servicecut/report';
import { type BackendFlags, withBackend } from '../../backend.js';

export function workerCommand(flags: BackendFlags & { redis: string }): Promise<void> {
  return withBackend(flags, async (accumulator) => {
    const onJob = (id: string): void => console.error(`job ${printable(id)}`);
    const worker = await startWorker({ url: flags.redis, accumulator, onJob, onWarning: warn });
    // Once neither signal has a listener, the next one ends the process.
    const heard = new AbortController();
    const signalled = Promise.race(['SIGINT', 'SIGTERM'].map((name) => once(process, name, heard)));
    console.error(`Waiting for jobs, with ${accumulator.device}.`);
    await signalled;
    heard.abort();
    console.error('Finishing the job in hand; a second Ctrl-C leaves it to another worker.');
    await worker.close();
  });
}
