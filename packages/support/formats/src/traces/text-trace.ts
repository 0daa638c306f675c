import { refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import { detectLogLayout, isBlank, LineTally, type LogLayout, wholeNumberIn } from '../tables/log-records.js';
import { refuseDoubtfulDelimiter, SEPARATOR_HINT } from '../tables/rows.js';
import { SAMPLE_LINES } from '../text/limits.js';
import { BatchBuilder, FULL_BATCH, type TraceSettings } from './batch.js';
import { findColumns, isRemark, linesOfTitle, namesKey, withPlainHeader } from './columns.js';
import type { TextFormat } from './format.js';
import { TextTable } from './key-tables.js';
import { refuseJsonDocument, refuseRoundedKeys, TOTAL } from './misreads.js';
import { refuseAmbiguousTimes, secondsIn } from './times.js';

const NUMBER = /^-?\d+$/;

/** What `--format` settles about lines. What it leaves open is told from the sample. */
interface Dialect {
  /** Whether a line is one key, whatever separators it holds. */
  readonly isBare?: boolean;
  /** Whether comments, titles and stray words are keys too. */
  readonly isLiteral?: boolean;
  /** The layout that the lines must have, and what a refusal calls it. */
  readonly expected?: { readonly kind: LogLayout['kind']; readonly name: string };
}

class TextReader {
  readonly batch: BatchBuilder;
  readonly #keys = new TextTable();
  readonly #skipped = new LineTally();
  readonly #options: TraceSettings;
  readonly #read: (text: string) => void;
  #line = 0;
  #lastFilledLine = 0;
  #firstGap = 0;

  constructor(first: string[], options: TraceSettings, { isBare, isLiteral = false, expected }: Dialect) {
    const { keyColumn } = options;
    const sample = first.slice(0, SAMPLE_LINES);
    if (!isLiteral) refuseJsonDocument(sample);
    const layout = isBare ? undefined : detectLogLayout(sample);
    if (expected && layout?.kind !== expected.kind)
      refuse(undefined, `the file does not look like ${expected.name}`, 'Check --format');
    this.#options = options;
    this.batch = new BatchBuilder(options);
    const hasFields = layout && (layout.fields.length > 1 || layout.kind !== 'table' || keyColumn !== undefined);
    this.#read = hasFields ? this.#recordReader(layout, sample) : this.#keyReader(sample, isLiteral);
  }

  read(text: string): void {
    this.#line++;
    const before = this.batch.length;
    this.#read(text);
    if (this.#options.withIdleSteps) this.#noteGap(text, this.batch.length > before);
  }

  /** Remembers the first blank line between requests, which its writer may have meant as an idle step. */
  #noteGap(text: string, isRequest: boolean): void {
    if (!isRequest && (this.#lastFilledLine === 0 || text.trim() === '')) return;
    if (isRequest && this.#lastFilledLine > 0 && this.#line > this.#lastFilledLine + 1)
      this.#firstGap ||= this.#lastFilledLine + 1;
    this.#lastFilledLine = this.#line;
  }

  finish(): void {
    if (this.#firstGap > 0) {
      const fix = 'for idle steps, write time;id lines and add --format steps';
      this.#options.onWarning?.(`blank lines, such as line ${this.#firstGap}, are skipped and take no time; ${fix}`);
    }
    if (this.#skipped.count > 0)
      this.#options.onWarning?.(`lines that are no request, and are skipped: ${this.#skipped}`);
  }

  #invalid(text: string, problem: string, fix = ''): void {
    if (this.#options.skipInvalid) this.#skipped.add(this.#line);
    else refuse(`line ${this.#line}`, `${problem}: ${quote(text)}`, `Correct it, or add --skip-invalid${fix}`);
  }

  #keyReader(sample: string[], isLiteral: boolean): (text: string) => void {
    const { pageSize, withTimes, sizeColumn } = this.#options;
    if (pageSize !== undefined || withTimes || sizeColumn !== undefined)
      refuse(undefined, 'a trace of bare keys has no sizes or times', 'Use a table');
    const above = isLiteral || this.#options.header === false ? 0 : linesOfTitle(sample);
    const keys = sample
      .slice(above)
      .map((line) => line.trim())
      .filter((line) => !isBlank(line) && /[\p{L}\p{N}]/u.test(line));
    if (!isLiteral) refuseRoundedKeys(keys);
    const others = keys.filter((key) => !NUMBER.test(key));
    // A stray word among numbers is a fault, where among words it would be a key.
    const isNumeric = !isLiteral && keys.length > 2 && others.length <= Math.max(1, keys.length / 10);
    const hasHeader = this.#options.header ?? (!isLiteral && namesKey(keys[0] ?? ''));
    const isFirst = (key: string): boolean => (isLiteral ? key !== '' : key === keys[0]);
    const headerLine = hasHeader ? sample.findIndex((line) => isFirst(line.trim())) + 1 : 0;
    return (text) => {
      const key = text.trim();
      if (key === '' || this.#line === headerLine) return;
      if (this.#line <= above) this.#skipped.add(this.#line);
      else if (isLiteral || NUMBER.test(key)) this.batch.add(this.#keys.intern(key));
      else if (isBlank(key) || key === '```' || (isNumeric && !/[\p{L}\p{N}]/u.test(key)))
        this.#skipped.add(this.#line);
      else if (isNumeric)
        this.#invalid(text, 'the other keys are numbers, and this is not', ', or --format text to count it');
      else this.batch.add(this.#keys.intern(key));
    };
  }

  #recordReader(detected: LogLayout, lines: string[]): (text: string) => void {
    const [layout, sample] = withPlainHeader(detected, lines, this.#options);
    if (layout.kind === 'table') refuseDoubtfulDelimiter(sample.join('\n'));
    const nextRow = sample.slice(layout.firstRow + 1).find((line) => !isBlank(line));
    const columns = findColumns(layout, this.#options, layout.parse(nextRow ?? ''));
    const rows = sample.map((line) => layout.parse(line));
    refuseRoundedKeys(rows.map((row) => row?.[columns.key]));
    if (columns.time >= 0) refuseAmbiguousTimes(rows.map((row) => row?.[columns.time]));
    const header = columns.hasHeader ? lines[layout.firstRow] : undefined;
    const linesAbove = columns.hasHeader ? layout.firstRow : Number(SEPARATOR_HINT.test(lines[0]));
    let bytes = 0;
    return (text) => {
      if (text === header || this.#line <= linesAbove || /^[\s,;]*$/.test(text)) return;
      if (isRemark(text, layout, columns.hasHeader)) return this.#skipped.add(this.#line);
      const cells = layout.parse(text);
      const key = cells?.[columns.key];
      if (!cells || !key) return this.#invalid(text, 'the line is cut off, or is no request');
      const size = columns.size < 0 ? undefined : wholeNumberIn(cells[columns.size]);
      const time = columns.time < 0 ? undefined : secondsIn(cells[columns.time], this.#options.timeUnit);
      if (columns.size >= 0 && size === undefined) return this.#invalid(text, 'the size is no whole number');
      if (columns.time >= 0 && time === undefined) return this.#invalid(text, 'the time is no number or ISO date');
      if (size === bytes && TOTAL.test(key)) return this.#invalid(text, 'this looks like a row of totals');
      bytes += size ?? 0;
      if (this.#options.pageSize === undefined) return this.batch.add(this.#keys.intern(key), size, time);
      return this.batch.addBlocks(
        NUMBER.test(key) ? Number(key) : -1,
        size as number,
        time,
        () => `line ${this.#line}`,
      );
    };
  }
}

function linesIn(dialect: Dialect): TextFormat {
  return {
    kind: 'lines',
    async *read(batches, options) {
      let reader: TextReader | undefined;
      for await (const lines of batches) {
        reader ??= new TextReader(lines, options, dialect);
        for (const line of lines) {
          reader.read(line);
          if (reader.batch.length >= FULL_BATCH) yield reader.batch.take();
        }
        if (reader.batch.length > 0) yield reader.batch.take();
      }
      reader?.finish();
    },
  };
}

/** One key a line, a table, JSON Lines or an access log, whichever the sample shows. */
export const anyLayout: TextFormat = linesIn({});
export const bareKeys: TextFormat = linesIn({ isBare: true });
export const literalKeys: TextFormat = linesIn({ isBare: true, isLiteral: true });
export const csv: TextFormat = linesIn({ expected: { kind: 'table', name: 'csv' } });
export const jsonl: TextFormat = linesIn({ expected: { kind: 'JSON Lines', name: 'jsonl' } });
export const accessLog: TextFormat = linesIn({ expected: { kind: 'access log', name: 'access-log' } });
