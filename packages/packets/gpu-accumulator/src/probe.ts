// Looks for an adapter in a child process, where a driver may crash, hang or print without harm.
import { execFile } from 'node:child_process';
import { ADAPTER_REQUESTS, type AdapterIdentity } from './adapter.js';

/** Waking a sleeping GPU can take seconds. */
const TIMEOUT_MS = 10_000;
/** Picks the answer out from whatever drivers print. */
const MARK = 'servicecut-adapter:';

const SCRIPT = `
import { writeSync } from 'node:fs';
const { url, flags, requests } = JSON.parse(process.argv[1]);
globalThis.gpu = (await import(url)).create(flags);
for (const request of requests) {
  const adapter = await gpu.requestAdapter(request);
  if (!adapter) continue;
  const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
  writeSync(1, '${MARK}' + JSON.stringify({ vendor, architecture, device, description, isFallbackAdapter }) + '\\n');
  break;
}
process.exit(0);`;

/** The adapter that the `webgpu` package at `url` offers with these flags, if it offers one and survives. */
export function probeAdapter(url: string, flags: readonly string[]): Promise<AdapterIdentity | undefined> {
  const args = ['--input-type=module', '--eval', SCRIPT, JSON.stringify({ url, flags, requests: ADAPTER_REQUESTS })];
  return new Promise((resolve) => {
    execFile(
      process.execPath,
      args,
      { timeout: TIMEOUT_MS, killSignal: 'SIGKILL', windowsHide: true },
      (error, stdout) => {
        const answer = new RegExp(`${MARK}(.*)`).exec(stdout);
        resolve(answer && !error ? JSON.parse(answer[1]) : undefined);
      },
    );
  });
}
