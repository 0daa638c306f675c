import type { Finding } from '@servicecut/certificates';
import type { NetworkFlags } from '@servicecut/command-line';

export interface VerifyFlags extends NetworkFlags {
  network?: string[];
  replay?: boolean;
  out?: string;
  head?: string;
  json?: boolean;
}

export interface Outcome {
  readonly verdict: ({ accepted: true } & Finding) | { accepted: false; rule: string; reason: string };
  /** Things measured rather than proved. */
  readonly notes?: string[];
}
