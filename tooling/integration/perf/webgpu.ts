import { runApp } from '../../testing/commands.js';
import type { Figure } from './measure.js';

/** As Debian installs them. With neither variable set, Dawn takes the machine's own adapter. */
const ADAPTERS: Record<string, string>[] = [
  { VK_ICD_FILENAMES: '/usr/lib/chromium/vk_swiftshader_icd.json' },
  { EGL_PLATFORM: 'surfaceless' },
];

export async function* webgpuSuite(): AsyncIterable<Figure> {
  const measure = (backend: string, packets: number, env = {}): { rate: number; device: string } | undefined => {
    const outcome = runApp('bench', ['stream', '--backend', backend, '--packets', packets, '--json'], {
      env: { ...process.env, ...env },
    });
    return outcome.status === 0
      ? { rate: packets / outcome.json.seconds / 1e6, device: outcome.json.device }
      : undefined;
  };
  const cpu = measure('cpu', 5e8);
  for (const env of ADAPTERS) {
    const gpu = measure('webgpu', 5e7, env);
    if (!cpu || !gpu) console.error(`No adapter with ${Object.keys(env)}.`);
    else
      yield {
        what: `${gpu.device} ÷ the CPU kernel`,
        value: gpu.rate / cpu.rate,
        note: `${gpu.rate.toFixed()} ÷ ${cpu.rate.toFixed()} million packets/s`,
      };
  }
}
