// The names and small files of a benchmark folder. See docs/reference/benchmark-folder.md.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { quote, ServicecutError } from '@servicecut/errors';
import type { MatrixPlan, Task } from '../plan.js';

export const PLAN = 'plan.json';
export const RESULTS = 'results.jsonl';
export const PROGRESS = 'progress.log';
export const TELEMETRY = 'telemetry.jsonl';
export const CROSSOVER = 'crossover.json';
export const MANIFEST = 'manifest.json';

export const FORMAT = { format: 'servicecut-matrix', version: 1 };

export function frameName({ scenario, replicate }: Task): string {
  return `scenario-${String(scenario).padStart(2, '0')}-${replicate}.aec`;
}

export function planText({ blocks, redundancy, resident, replicates, seed, length }: MatrixPlan): string {
  const size = 'packets' in length ? { packets: String(length.packets) } : { seconds: length.seconds };
  return `${JSON.stringify({ ...FORMAT, blocks, redundancy, resident, replicates, seed: String(seed), ...size })}\n`;
}

/** Refuses a file of another format, or from a later release. */
export function checkFormat(json: unknown, place: string): Record<string, unknown> {
  const fields = (json ?? {}) as Record<string, unknown>;
  if (fields.format !== FORMAT.format)
    throw new ServicecutError('bad-input', 'this is not from a benchmark folder', { place });
  if (fields.version !== FORMAT.version) {
    const problem = `this release reads version ${FORMAT.version}, not ${quote(fields.version)}`;
    throw new ServicecutError('bad-input', problem, { place, fix: 'Upgrade servicecut' });
  }
  return fields;
}

/** An unsigned integer that JSON holds as a string; -1 for anything else, which no check accepts. */
export function unsigned(value: unknown): bigint {
  return typeof value === 'string' && /^\d{1,20}$/.test(value) ? BigInt(value) : -1n;
}

export function planOf(fields: Record<string, unknown>): MatrixPlan {
  const length = 'packets' in fields ? { packets: unsigned(fields.packets) } : { seconds: Number(fields.seconds) };
  return { ...(fields as unknown as MatrixPlan), seed: unsigned(fields.seed), length };
}

export async function sha256OfFile(folder: string, name: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(join(folder, name))) hash.update(chunk);
  return hash.digest('hex');
}
