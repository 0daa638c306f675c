// Steps 1 to 6 of Algorithm A.3, for one run.
// The paper cited here is "Service-Cut Certificates for Aligned Eviction in Tiered Cache Networks".
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { auditSamples, decodeFrames, type Frame } from '@servicecut/codec';
import { quote, ServicecutError } from '@servicecut/errors';
import { ResidencyIndex, summarize } from '@servicecut/replay-monoid';
import type { MatrixPlan, Task } from '../plan.js';
import { derivedFields, type Result } from '../result.js';
import { frameName, unsigned } from './folder.js';

/** The rules a folder can break, besides the codec's. docs/reference/benchmark-folder.md says what each means. */
export type Rule =
  'manifest' | 'plan' | 'runs' | 'fields' | 'conservation' | 'residency' | 'victim' | 'audit-sample' | 'replay';

export function reject(rule: Rule, problem: string, place?: string): never {
  throw new ServicecutError('rejected', problem, { rule, place });
}

async function readOnlyFrame(path: string): Promise<Frame> {
  let only: Frame | undefined;
  for await (const frame of decodeFrames(createReadStream(path)))
    only = only ? reject('runs', 'it holds several frames') : frame;
  return only ?? reject('runs', 'it holds no frame');
}

function checkIdentity(frame: Frame, task: Task, length: MatrixPlan['length']): void {
  const planned = { ...task, from: 0n, ...('packets' in length && length) };
  for (const [field, value] of Object.entries(planned)) {
    const stored = frame[field as keyof typeof planned];
    if (stored !== value) reject('runs', `its ${field} is ${stored}, but the plan gives ${value}`);
  }
  if (frame.packets === 0n) reject('runs', 'its interval is empty');
}

function checkCoordinates(frame: Frame): void {
  const residency = new ResidencyIndex(frame);
  for (let block = 0; block < frame.blocks; block++) {
    const packets = frame.packetImpact[block];
    const bytes = frame.byteImpact[block];
    if (packets > 0n && !residency.has(block)) reject('residency', `block ${block} has an impact but is not resident`);
    if (packets > frame.packets || bytes < 64n * packets || bytes > 1500n * packets) {
      reject('conservation', `block ${block} cannot have ${bytes} bytes in ${packets} packets`);
    }
  }
}

function checkAgainstResult(frame: Frame, result: Result): void {
  const summary = summarize(frame, frame, [{ ...frame, zeroParents: unsigned(result.zeroParents) }]);
  const otherPackets = frame.packets - summary.oneParent;
  const otherBytes = frame.bytes - summary.oneParentBytes;
  if (summary.oneParentBytes !== frame.oneParentBytes || summary.oneParent !== unsigned(result.oneParent)) {
    reject('conservation', 'the impacts do not add up to the totals for packets with one parent');
  }
  if (
    summary.zeroParents < 0n ||
    summary.manyParents < 0n ||
    otherBytes < 64n * otherPackets ||
    otherBytes > 1500n * otherPackets
  ) {
    reject('conservation', 'the totals of packets and bytes do not fit together');
  }
  if (frame.redundancy === 1 && summary.manyParents > 0n)
    reject('conservation', 'one route cannot give several parents');
  if (frame.impactGroups > summary.oneParent) reject('conservation', 'there are more impact groups than impacts');
  const { victims, ...scalars } = derivedFields(summary);
  for (const [field, value] of Object.entries({ ...scalars, impactGroups: String(frame.impactGroups) })) {
    const reported = result[field as keyof Result];
    if (reported !== value) reject('fields', `its result gives ${field} as ${quote(reported)}, not ${quote(value)}`);
  }
  if (
    ![result.seconds, result.hostCpuPercent, result.hostMemoryMiB].every(
      (value) => Number.isFinite(value) && value >= 0,
    )
  ) {
    reject('fields', 'its result has a time or a host figure that is no number');
  }
  if (!isDeepStrictEqual(result.victims, victims))
    reject('victim', 'its result has victims that the impacts do not give');
}

/** Reads the frame of a run, and holds it to the plan, to its result and to the generator. */
export async function checkRun(
  folder: string,
  task: Task,
  length: MatrixPlan['length'],
  result: Result,
): Promise<Frame> {
  try {
    const frame = await readOnlyFrame(join(folder, frameName(task)));
    checkIdentity(frame, task, length);
    checkCoordinates(frame);
    checkAgainstResult(frame, result);
    const wrong = auditSamples(frame).findIndex(({ metadata }, sample) => metadata !== frame.samples[sample]);
    if (wrong >= 0) reject('audit-sample', `sample ${wrong} is not what the seed gives`);
    return frame;
  } catch (error) {
    throw error instanceof ServicecutError ? error.within(frameName(task)) : error;
  }
}

/** The result on a line of results.jsonl, if it is that of this task. */
export function resultFor(task: Task, line: string | undefined): Result | undefined {
  try {
    const result = JSON.parse(line ?? '') as Result;
    return result.scenario === task.scenario && result.replicate === task.replicate ? result : undefined;
  } catch {
    return undefined;
  }
}
