// The retained transactions, and the index from a key to its latest removal.
import { badArgument, ServicecutError } from '@servicecut/errors';
import type { AuditLogOptions, AuditRecord } from './types.js';

/** Past 2^23 live keys, a V8 Map that also sees deletions can fail to grow. */
const MOST_INDEXED_KEYS = 8_000_000;

export interface Transaction {
  readonly records: readonly AuditRecord[];
  /** Where its store put it. */
  readonly position: number;
  readonly keys: number;
  readonly time: number;
  next: Transaction | undefined;
}

export interface Removal {
  readonly record: AuditRecord;
  readonly transaction: Transaction;
}

function bound(name: string, value: number = Infinity): number {
  if (typeof value === 'number' && value > 0 && (name === 'maxAgeMs' || Math.floor(value) === value)) return value;
  const expected = name === 'maxAgeMs' ? 'a positive number' : 'a positive whole number';
  throw badArgument(name, `${expected} or Infinity`, value);
}

function countKeys(records: readonly AuditRecord[]): number {
  return records.reduce((sum, record) => sum + 1 + record.derivatives.length, 0);
}

function freeze(record: AuditRecord): void {
  for (const edge of record.edges) Object.freeze(edge);
  for (const part of [record, record.edges, record.derivatives]) Object.freeze(part);
}

export class History {
  oldest: Transaction | undefined;
  /** How many transactions retention has dropped. */
  dropped = 0;
  private newest: Transaction | undefined;
  private recordCount = 0;
  private keyCount = 0;
  private readonly latest = new Map<string, Removal>();
  private readonly maxRecords: number;
  private readonly maxKeys: number;
  private readonly maxAgeMs: number;
  private readonly now: () => number;

  constructor(options: AuditLogOptions) {
    for (const name of ['canRead', 'now'] as const) {
      if (options[name] === undefined || typeof options[name] === 'function') continue;
      throw badArgument(name, 'a function', options[name]);
    }
    this.maxRecords = bound('maxRecords', options.maxRecords);
    this.maxKeys = bound('maxKeys', options.maxKeys);
    this.maxAgeMs = bound('maxAgeMs', options.maxAgeMs);
    this.now = options.now ?? Date.now;
  }

  /** Does everything that could throw, so that `add` cannot fail once a transaction is on disk. */
  prepare(records: readonly AuditRecord[]): void {
    this.expire();
    if (this.latest.size + countKeys(records) <= MOST_INDEXED_KEYS) return;
    throw new ServicecutError('limit', 'the log would index more than 8,000,000 keys', { fix: 'Set a lower maxKeys' });
  }

  add(records: readonly AuditRecord[], position: number): void {
    const time = records.reduce((latest, record) => Math.max(latest, record.time), -Infinity);
    const transaction: Transaction = { records, position, keys: countKeys(records), time, next: undefined };
    for (const record of records) {
      freeze(record);
      const removal: Removal = { record, transaction };
      this.latest.set(record.candidate, removal);
      for (const key of record.derivatives) this.latest.set(key, removal);
    }
    if (this.newest) this.newest.next = transaction;
    else this.oldest = transaction;
    this.newest = transaction;
    this.recordCount += records.length;
    this.keyCount += transaction.keys;
    while (this.oldest?.next && (this.recordCount > this.maxRecords || this.keyCount > this.maxKeys)) {
      this.drop(this.oldest);
    }
  }

  expire(): void {
    if (this.maxAgeMs === Infinity) return;
    const now = this.now();
    while (this.oldest && now - this.oldest.time > this.maxAgeMs) this.drop(this.oldest);
  }

  find(key: string): Removal | undefined {
    this.expire();
    return this.latest.get(key);
  }

  snapshot(): AuditRecord[] {
    this.expire();
    const records: AuditRecord[] = [];
    for (let at = this.oldest; at; at = at.next) for (const record of at.records) records.push(record);
    return records;
  }

  private drop(oldest: Transaction): void {
    const forget = (key: string): void => {
      if (this.latest.get(key)?.transaction === oldest) this.latest.delete(key);
    };
    for (const record of oldest.records) {
      forget(record.candidate);
      record.derivatives.forEach(forget);
    }
    this.recordCount -= oldest.records.length;
    this.keyCount -= oldest.keys;
    this.dropped++;
    this.oldest = oldest.next;
    if (!this.oldest) this.newest = undefined;
  }
}
