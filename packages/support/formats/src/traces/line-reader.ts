import { refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import { LineTally } from '../tables/log-records.js';
import { BatchBuilder, FULL_BATCH, type TraceBatch, type TraceSettings } from './batch.js';
import type { TraceReading } from './reading.js';

/** What every reader of lines does: counts them, gathers requests, and accounts for the lines that are none. */
export abstract class LineReader {
  protected readonly batch: BatchBuilder;
  protected readonly options: TraceSettings;
  /** The number of the line in hand. */
  protected line = 0;
  readonly #skipped = new LineTally();
  #lastFilledLine = 0;
  #firstGap = 0;

  constructor(options: TraceSettings) {
    this.options = options;
    this.batch = new BatchBuilder(options);
  }

  *read(lines: readonly string[]): Generator<TraceBatch> {
    const { batch } = this;
    for (const text of lines) {
      this.line++;
      const before = batch.length;
      this.readLine(text);
      if (this.options.withIdleSteps) this.#noteGap(text, batch.length > before);
      if (batch.length >= FULL_BATCH) yield batch.take();
    }
    if (batch.length > 0) yield batch.take();
  }

  finish(): void {
    if (this.#firstGap > 0) {
      const fix = 'for idle steps, write time;id lines and add --format steps';
      this.warn(`blank lines, such as line ${this.#firstGap}, are skipped and take no time; ${fix}`);
    }
    if (this.#skipped.count > 0) this.warn(`lines that are no request, and are skipped: ${this.#skipped}`);
    const reading = this.conclude();
    this.options.onRead?.(reading);
  }

  protected abstract readLine(text: string): void;

  /** Says what only the whole trace shows. */
  protected abstract conclude(): TraceReading;

  protected warn(message: string): void {
    this.options.onWarning?.(message);
  }

  protected skip(): void {
    this.#skipped.add(this.line);
  }

  protected invalid(text: string, problem: string, fix = ''): void {
    if (this.options.skipInvalid) this.skip();
    else refuse(`line ${this.line}`, `${problem}: ${quote(text)}`, `Correct it, or add --skip-invalid${fix}`);
  }

  /** Remembers the first blank line between requests, which its writer may have meant as an idle step. */
  #noteGap(text: string, isRequest: boolean): void {
    if (!isRequest && (this.#lastFilledLine === 0 || text.trim() === '')) return;
    if (isRequest && this.#lastFilledLine > 0 && this.line > this.#lastFilledLine + 1)
      this.#firstGap ||= this.#lastFilledLine + 1;
    this.#lastFilledLine = this.line;
  }
}

/** Reads lines with a reader that is made from the first batch of them. */
export async function* readLines(
  batches: AsyncIterable<string[]>,
  readerFor: (first: string[]) => LineReader,
): AsyncGenerator<TraceBatch> {
  let reader: LineReader | undefined;
  for await (const lines of batches) {
    reader ??= readerFor(lines);
    yield* reader.read(lines);
  }
  reader?.finish();
}
