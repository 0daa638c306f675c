import { refuse } from '@servicecut/documents';
import { quote, ServicecutError } from '@servicecut/errors';
import { NumberTable } from './key-tables.js';

/** Some requests. Keys are numbered from 0 in order of first appearance. */
export interface TraceBatch {
  readonly ids: Int32Array;
  /** Bytes, where the trace has them. */
  readonly sizes?: Float64Array;
  /** Seconds, where the trace has them and they were asked for. */
  readonly times?: Float64Array;
}

/** How to read a trace, once its format is settled. */
export interface TraceSettings {
  /** Columns or fields, by name or by number from 1. By default they are recognised by name. */
  readonly keyColumn?: string;
  readonly sizeColumn?: string;
  readonly timeColumn?: string;
  /** Whether a table starts with a header, where that cannot be seen. */
  readonly header?: boolean;
  /** Whether to read each request's time. */
  readonly withTimes?: boolean;
  /** The unit of times that are plain numbers. There is no default, since a wrong one would go unnoticed. */
  readonly timeUnit?: 's' | 'ms' | 'us' | 'ns';
  /** Whether a trace of `time;id` steps is expected, and its idle steps wanted, as ids of -1. */
  readonly withIdleSteps?: boolean;
  /** Splits each block request into the pages of this many bytes that it touches. */
  readonly pageSize?: number;
  /** The bytes in one unit of a block request's key. Defaults to 512. */
  readonly sectorSize?: number;
  /** Passes over lines that are no request, with a warning, instead of refusing them. */
  readonly skipInvalid?: boolean;
  readonly onWarning?: (message: string) => void;
  /** Hears the share of the file that has been read, from 0 to 1. A pipe has none. */
  readonly onProgress?: (share: number) => void;
}

const MOST_PAGES_A_REQUEST = 2 ** 20;

/** Gathers requests into batches. With a page size it takes block addresses, and numbers their pages itself. */
export class BatchBuilder {
  readonly #options: TraceSettings;
  readonly #pages = new NumberTable();
  #ids: number[] = [];
  #sizes: number[] = [];
  #times: number[] = [];

  constructor(options: TraceSettings) {
    for (const value of [options.pageSize, options.sectorSize]) {
      if (value !== undefined && !(Number.isSafeInteger(value) && value > 0)) {
        throw new ServicecutError('bad-argument', `a page or sector cannot have ${quote(value)} bytes`);
      }
    }
    this.#options = options;
  }

  get length(): number {
    return this.#ids.length;
  }

  add(id: number, size?: number, time?: number): void {
    this.#ids.push(id);
    if (size !== undefined) this.#sizes.push(size);
    if (time !== undefined) this.#times.push(time);
  }

  addBlocks(sector: number, size: number, time: number | undefined, place: () => string): void {
    const { pageSize = 1, sectorSize = 512 } = this.#options;
    const start = sector * sectorSize;
    if (!Number.isSafeInteger(start + size) || start < 0 || size > MOST_PAGES_A_REQUEST * pageSize) {
      refuse(
        place(),
        'this is no block address and length',
        'Check the columns and --sector-size, or drop --page-size',
      );
    }
    for (let page = Math.floor(start / pageSize); page * pageSize < start + Math.max(size, 1); page++) {
      this.add(this.#pages.intern(page | 0, Math.floor(page / 2 ** 32)), pageSize, time);
    }
  }

  take(): TraceBatch {
    const optional = (values: number[]): Float64Array | undefined =>
      values.length > 0 ? new Float64Array(values) : undefined;
    const batch = { ids: new Int32Array(this.#ids), sizes: optional(this.#sizes), times: optional(this.#times) };
    [this.#ids, this.#sizes, this.#times] = [[], [], []];
    return batch;
  }
}

/** A batch is handed on once it is this long, however few lines or records made it. */
export const FULL_BATCH = 1 << 18;
