import { totalmem } from 'node:os';
import { statOf } from '@servicecut/command-line/actions';
import { quote, ServicecutError, within } from '@servicecut/errors';
import { loadTrace, type TraceOptions } from '@servicecut/formats/node';
import { parseQuantity } from '@servicecut/network';
import { grouped } from '@servicecut/report';
import { holdTrace, type Simulation, type TraceBatch, workload } from '@servicecut/simulator';
import { checkHeld, MOST_HELD_REQUESTS, READ, sliceOf } from '@servicecut/simulator/internal';
import { percentOf } from './shares.js';
import type { Reporter } from './warnings.js';

export interface TraceFlags extends TraceOptions {
  workload?: string;
  seed?: number;
}

type Source = Iterable<TraceBatch> | AsyncIterable<TraceBatch>;

/** The threads take batches of this length, so cutting there costs them nothing. */
const STRETCH = 1 << 16;

/** A trace that can be read more than once, which for a pipe means holding it. */
export class TraceInput {
  readonly name: string;
  readonly #flags: TraceFlags;
  readonly #progress: Reporter;
  #inMemory: { readonly batches: Iterable<TraceBatch>; readonly requests: number } | undefined;
  #totals: { keys: number; requests: number } | undefined;

  constructor(file: string | undefined, flags: TraceFlags, progress: Reporter) {
    const { workload: spec, seed } = flags;
    if ((file === undefined) === (spec === undefined))
      throw new ServicecutError('bad-argument', 'give either a trace or --workload');
    this.name = file ?? (spec as string);
    this.#flags = flags;
    this.#progress = progress;
    const generated = spec === undefined ? undefined : workload(spec, { seed });
    this.#inMemory = generated && { batches: generated, requests: generated.requests };
  }

  /** Refuses, before any work, a generated trace that is too long to hold at this many bytes a request. */
  checkHolding(bytesEach: number, most: number = MOST_HELD_REQUESTS): void {
    const requests = this.#inMemory?.requests ?? 0;
    checkHeld(requests, most);
    const room = Math.floor(Math.min(totalmem(), process.constrainedMemory() || Infinity) / bytesEach);
    if (requests <= room) return;
    const problem = `this works on the whole trace at once, and the memory here holds at most ${grouped(room)} requests`;
    throw new ServicecutError('limit', problem, { fix: 'Use part of it' });
  }

  /** The trace, showing its progress as `stage` after each `stretch` of requests. */
  async *open(
    stage: string,
    { stretch = STRETCH, quietly = false, reusesArrays = false } = {},
  ): AsyncGenerator<TraceBatch> {
    const update = this.#progress.of(stage);
    const known = this.#inMemory;
    let [shown, read] = [0, 0];
    const onProgress = (share: number): void => {
      read = share;
    };
    const source: Source =
      known?.batches ??
      loadTrace(this.name, {
        ...this.#flags,
        reusesArrays,
        onProgress,
        ...(quietly ? { onRead: undefined } : { onWarning: this.#progress.warn }),
      });
    for await (const batch of source) {
      const { ids } = batch;
      if (known) read += ids.length / known.requests;
      const [first, last] = [shown, Math.min(1, read)];
      for (let from = 0; from < ids.length; from += stretch) {
        if (last > 0) update(first + ((last - first) * from) / ids.length);
        yield sliceOf(batch, from, from + stretch);
      }
      shown = last;
    }
  }

  /** Reads `1000`, `16MiB` and `10%`. Only a percentage costs a pass over the trace. */
  async capacities(texts: readonly string[]): Promise<Pick<Simulation, 'capacity' | 'unit'>[]> {
    const amounts = texts.map((text) => {
      const amount = within('--capacity', () => parseQuantity(text.replace(/%$/, '')));
      const isValid = text.endsWith('%')
        ? /[\d.] ?%$/.test(text) && amount <= 1e6
        : Number.isSafeInteger(amount) && !/[kmgtpe]i?$/i.test(text);
      if (isValid && amount > 0) return amount;
      const fix = 'Write a whole number of objects, bytes such as 16MiB, or a share such as 10%';
      throw new ServicecutError('bad-argument', `${quote(text)} is no capacity`, { place: '--capacity', fix });
    });
    const keys = texts.some((text) => text.endsWith('%')) ? (await this.#count('keys')).keys : 0;
    return texts.map((text, at) =>
      text.endsWith('%')
        ? { capacity: Math.max(1, Math.floor(percentOf(amounts[at], keys))), unit: 'objects' }
        : { capacity: amounts[at], unit: /(b|bytes?)$/i.test(text) ? 'bytes' : 'objects' },
    );
  }

  /** Reads `1000` and `10%` as a number of requests. */
  async warmUp(text: string): Promise<number> {
    const isShare = text.endsWith('%');
    const amount = /^\d[\d.e]* ?%?$/.test(text) ? Number(text.replace('%', '')) : Number.NaN;
    if (!(isShare ? amount < 100 : Number.isSafeInteger(amount))) {
      const fix = 'Write a whole number of requests, or a share below 100%';
      throw new ServicecutError('bad-argument', `${quote(text)} is no warm-up`, { place: '--warm-up', fix });
    }
    return isShare ? Math.floor(percentOf(amount, (await this.#count('requests')).requests)) : amount;
  }

  async #count(what: string): Promise<{ keys: number; requests: number }> {
    if (this.#totals) return this.#totals;
    if (!this.#inMemory && !isRegularFile(this.name)) {
      const batches = await holdTrace(this.open('reading'));
      this.#inMemory = { batches, requests: batches.reduce((sum, { ids }) => sum + ids.length, 0) };
    }
    let [keys, requests] = [0, 0];
    for await (const { ids, operations } of this.open(`counting ${what}`, { quietly: true, reusesArrays: true })) {
      for (let at = 0; at < ids.length; at++) if (ids[at] >= keys) keys = ids[at] + 1;
      requests += operations?.filter((operation) => operation === READ).length ?? ids.length;
    }
    this.#totals = { keys, requests };
    return this.#totals;
  }
}

/** Whatever is wrong with the path is left for the reader to explain. */
function isRegularFile(path: string): boolean {
  try {
    return path !== '-' && statOf(path).isFile();
  } catch {
    return false;
  }
}
