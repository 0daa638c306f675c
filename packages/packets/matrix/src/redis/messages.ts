import { createFrame, decodeFrames, encodeFrames } from '@servicecut/codec';
import { ServicecutError } from '@servicecut/errors';
import { type Interval, summarize } from '@servicecut/replay-monoid';
import { unsigned } from '../node/folder.js';
import type { Task } from '../plan.js';
import type { Measurement, Observations } from '../result.js';

/** One interval of one task. */
export type Piece = Task & Interval;

export type JobData = Record<keyof Piece, number | string>;

export interface Reply extends Observations {
  /** An AECODEC1 file in base 64, which brings its own digest. */
  readonly frame: string;
  readonly zeroParents: string;
}

export function jobDataOf(piece: Piece): JobData {
  return { ...piece, seed: String(piece.seed), from: String(piece.from), packets: String(piece.packets) };
}

/** The accumulator validates what comes out of this. */
export function pieceOf(data: JobData): Piece {
  return {
    ...(data as unknown as Piece),
    seed: unsigned(data.seed),
    from: unsigned(data.from),
    packets: unsigned(data.packets),
  };
}

/** The same work has the same id, so asking for it again never queues it twice. */
export function jobIdOf({ blocks, redundancy, resident, seed, from, packets }: Piece): string {
  return [blocks, redundancy, resident, seed, from, packets].join('-');
}

export function replyOf({ task, summary, impactGroups, ...observations }: Measurement): Reply {
  const frame = Buffer.concat([...encodeFrames([createFrame(summary, { ...task, impactGroups })])]).toString('base64');
  return { ...observations, frame, zeroParents: String(summary.zeroParents) };
}

export async function measurementOf(piece: Piece, reply: Reply): Promise<Measurement> {
  const { seconds, backend, device } = reply;
  for await (const frame of decodeFrames([Buffer.from(String(reply.frame), 'base64')])) {
    const summary = summarize(frame, frame, [{ ...frame, zeroParents: unsigned(reply.zeroParents) }]);
    if (jobIdOf(frame) !== jobIdOf(piece) || summary.zeroParents < 0n || summary.manyParents < 0n || !(seconds >= 0))
      break;
    return { task: piece, summary, impactGroups: frame.impactGroups, seconds, backend, device };
  }
  throw new ServicecutError('rejected', 'a worker answered with something other than the interval it was given');
}
