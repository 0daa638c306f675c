import { ServicecutError } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';
import { GENESIS } from './hash.js';
import { History } from './history.js';
import { type Line, sealTransaction, type Tip } from './seal.js';
import type { AuditEntry, AuditLog, AuditLogOptions, AuditRecord, Why } from './types.js';
import { explain } from './why.js';

/** Where lines go. */
export interface Store {
  readonly tip: Tip;
  /** Keeps all of the lines and returns their position, or throws and keeps none. */
  write(lines: readonly Line[]): number;
  /** Upkeep before a transaction is chained. It may move the tip. */
  tidy?(): void;
  close?(): void;
}

export class Log implements AuditLog {
  // Truly private, so that printing or serialising a log shows no keys.
  readonly #store: Store;
  readonly #history: History;
  readonly #canRead: AuditLogOptions['canRead'];
  #closed = false;

  constructor(store: Store, history: History, { canRead }: AuditLogOptions) {
    this.#store = store;
    this.#history = history;
    this.#canRead = canRead;
  }

  get head(): string {
    return this.#store.tip.hash;
  }

  append(transaction: readonly AuditEntry[]): void {
    this.requireOpen();
    this.#store.tidy?.();
    const { records, lines } = sealTransaction(this.#store.tip, transaction);
    if (records.length === 0) return;
    this.#history.prepare(records);
    this.#history.add(records, this.#store.write(lines));
  }

  why(key: string, reader?: unknown): Why | undefined {
    const canRead = this.#canRead;
    // A rule written as an async function returns a promise, which must not pass for a yes.
    const visible = (name: string): boolean =>
      canRead === undefined || (reader !== undefined && reader !== null && canRead(reader, name) === true);
    const removal = visible(key) ? this.#history.find(key) : undefined;
    return removal && explain(key, removal, visible);
  }

  records(): Iterable<AuditRecord> {
    return this.#history.snapshot();
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#store.close?.();
  }

  protected requireOpen(): void {
    if (this.#closed) {
      throw new ServicecutError('bad-argument', 'the audit log is closed', { fix: 'Close it after its cache' });
    }
  }
}

/**
 * A log in memory, bounded unless you lift `maxRecords` and `maxKeys`.
 *
 * @example
 * ```js
 * import { createAuditLog } from '@servicecut/audit-log';
 *
 * const log = createAuditLog({ maxRecords: 1000 });
 * const removal = { candidate: 'user', reason: 'delete', tier: 'memory', time: Date.now() };
 * log.append([{ ...removal, derivatives: ['profile'], edges: [['user', 'profile']] }]);
 * console.log(log.why('profile').candidate); // => user
 * ```
 */
export function createAuditLog(options: AuditLogOptions = {}): AuditLog {
  checkObject('options', options);
  const { maxRecords = 10_000, maxKeys = 2_000_000 } = options;
  const store = {
    tip: { sequence: 0, hash: GENESIS },
    write(lines: readonly Line[]): number {
      const { sequence, hash } = lines[lines.length - 1];
      store.tip = { sequence, hash };
      return sequence;
    },
  };
  return new Log(store, new History({ ...options, maxRecords, maxKeys }), options);
}
