import { runApp } from '../../testing/commands.js';
import type { Figure } from './measure.js';

/** As Debian installs them, with about a second's packets. With neither variable set, Dawn takes the machine's own. */
const ADAPTERS: { env: Record<string, string>; packets: number }[] = [
  { env: { VK_ICD_FILENAMES: '/usr/lib/chromium/vk_swiftshader_icd.json' }, packets: 1e7 },
  { env: { EGL_PLATFORM: 'surfaceless' }, packets: 5e7 },
];

interface Speed {
  readonly rate: number;
  readonly device: string;
}

function measure(packets: number, flags: (string | number)[], env = {}): Speed | undefined {
  const outcome = runApp('bench', ['stream', '--packets', packets, ...flags, '--json'], {
    env: { ...process.env, ...env },
  });
  return outcome.status === 0 ? { rate: packets / outcome.json.seconds / 1e6, device: outcome.json.device } : undefined;
}

function ratio(what: string, top: Speed, bottom: Speed): Figure {
  const note = `${top.rate.toFixed(1)} ÷ ${bottom.rate.toFixed(1)} million packets/s`;
  return { what: `${top.device}${what}`, value: top.rate / bottom.rate, note };
}

export async function* webgpuSuite(): AsyncIterable<Figure> {
  const cpu = measure(5e8, ['--backend', 'cpu']);
  for (const { env, packets } of ADAPTERS) {
    const onAdapter = (...flags: (string | number)[]): Speed | undefined =>
      measure(packets, ['--backend', 'webgpu', '--gpu-mode', 'direct', ...flags], env);
    const usual = onAdapter();
    // Lanes leave their routes early in the first, and almost never in the second.
    const [early, late] = [0.7, 0.02].map((resident) => onAdapter('--redundancy', 16, '--resident', resident));
    if (!cpu || !usual || !early || !late) {
      console.error(`No working adapter with ${Object.keys(env)}.`);
      continue;
    }
    yield ratio(' ÷ the CPU kernel', usual, cpu);
    yield ratio(', r = 16: 70% resident ÷ 2%', early, late);
  }
}
