import type { AuditLog } from '@servicecut/audit-log';
import type { Lineage } from '../lineage.js';

/** What a tiered cache writes to its audit log. It lists only the derivatives that are in the fast tier. */
export class AuditTrail<Value> {
  readonly #audit: AuditLog | undefined;
  readonly #lineage: Lineage<Value>;
  readonly #tick: () => number;

  constructor(audit: AuditLog | undefined, lineage: Lineage<Value>, tick: () => number) {
    this.#audit = audit;
    this.#lineage = lineage;
    this.#tick = tick;
  }

  derivativesOf(key: string): string[] {
    return this.#audit ? this.#lineage.impactOf(key) : [];
  }

  logChange(key: string, reason: 'delete' | 'replace', derivatives: string[], failures: unknown[]): void {
    try {
      this.#log(key, reason, 'slow', derivatives, this.#tick());
    } catch (error) {
      failures.push(error);
    }
  }

  logDemotion(key: string, reason: string): void {
    if (reason === 'evict' || reason === 'remote') this.#log(key, reason, 'fast', [], this.#lineage.now());
  }

  /** It is found on the way to a read, so a failure is not the reader's. */
  logLoss(key: string): void {
    try {
      const derivatives = this.derivativesOf(key);
      if (derivatives.length > 0) this.#log(key, 'evict', 'slow', derivatives, this.#lineage.now());
    } catch (error) {
      this.#lineage.report(error);
    }
  }

  /** The deletes and replacements in the log, each with its time. */
  *changes(): Generator<[key: string, time: number]> {
    for (const { candidate, tier, reason, time } of this.#audit?.records() ?? [])
      if (tier === 'slow' && (reason === 'delete' || reason === 'replace')) yield [candidate, time];
  }

  #log(candidate: string, reason: string, tier: 'fast' | 'slow', derivatives: string[], time: number): void {
    const edges = derivatives.map((key): [string, string] => [candidate, key]);
    this.#audit?.append([{ candidate, reason, tier, time, derivatives, edges }]);
  }
}
