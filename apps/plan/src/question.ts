import { resolve } from 'node:path';
import { type Certificate, certificateText } from '@servicecut/certificates';
import type { NetworkFlags } from '@servicecut/command-line';
import {
  answer,
  type DeliveryFlags,
  deliver,
  sharesDestination,
  warn,
  writeOutput,
} from '@servicecut/command-line/actions';
import { ServicecutError } from '@servicecut/errors';
import { someOf } from '@servicecut/errors/internal';
import type { Reading } from '@servicecut/formats';
import { loadInputs } from '@servicecut/formats/node';
import { unservedDemands } from '@servicecut/impact';
import { findIndices, type Network } from '@servicecut/network';
import { grouped, printable, type Table, tableText } from '@servicecut/report';
import { guardOutput } from './outputs.js';
import type { Picture } from './report.js';

export interface QuestionFlags extends NetworkFlags, DeliveryFlags {
  report?: string;
  certificate?: string;
  top: number;
}

/** What a question is about. */
export interface Subject extends Reading {
  /** The demands that are not served even now. */
  readonly unserved: readonly string[];
}

/** An answer in each of the forms that a user can ask for. */
export interface Answer {
  readonly yes: boolean;
  readonly json: object;
  /** The verdict, in sentences. */
  readonly verdict: string;
  /** Further reasons for it, a line each. */
  readonly reasons?: readonly string[];
  /** What this answer takes for granted, beyond what the reading does. */
  readonly assumptions?: readonly string[];
  readonly table: () => Table;
  /** Lines for a shell loop. They then have standard output to themselves, and the words go to standard error. */
  readonly lines?: () => string[];
  /** What --csv prints, where that is not `table`. */
  readonly csv?: () => Table;
  readonly picture?: Picture;
  readonly certificate?: () => Certificate;
}

const more = (count: number): string => `... and ${grouped(count)} more; see --top and --json`;

function shortTable({ columns, rows }: Table, top: number): string | undefined {
  if (rows.length === 0 || top === 0) return undefined;
  const text = tableText({ columns, rows: rows.slice(0, top) });
  return rows.length > top ? `${text}\n${more(rows.length - top)}` : text;
}

function listed(heading: string, lines: readonly string[] = [], top = lines.length): string | false {
  const shown = lines.slice(0, top).map((line) => `  - ${printable(line)}`);
  return (
    lines.length > 0 && [heading, ...shown, ...(lines.length > top ? [`  ${more(lines.length - top)}`] : [])].join('\n')
  );
}

/** No eviction is blamed for demand that is lost already, so links that point the wrong way make everything safe. */
function unservedWarnings(network: Network, unserved: readonly string[]): string[] {
  if (unserved.length === 0) return [];
  const { ids, protected: guarded } = network.demands;
  const ofProtected = findIndices(network, 'demand', unserved).filter((demand) => guarded[demand]);
  const warnings =
    ofProtected.length > 0
      ? [`protected demand is not served even now: ${someOf(ofProtected.map((demand) => ids[demand]))}`]
      : [];
  if (unserved.length === ids.length && !network.replicaMap)
    warnings.push(
      'no demand is served even now, so every impact is 0; check the origin and the direction of the links',
    );
  else if (unserved.length > ofProtected.length)
    warnings.push(
      `${grouped(unserved.length)} of ${grouped(ids.length)} demands are not served even now, so no eviction is blamed for them: ${someOf(unserved)}`,
    );
  return warnings;
}

/** Reads the network, answers a question about it, and delivers the answer as the flags ask. */
export async function ask(
  files: readonly string[],
  flags: QuestionFlags,
  solve: (subject: Subject) => Answer | Promise<Answer>,
): Promise<void> {
  const { report, certificate } = flags;
  if (report !== undefined && certificate !== undefined && resolve(report) === resolve(certificate)) {
    const details = { place: report, fix: 'Give each its own path' };
    throw new ServicecutError('bad-argument', 'the report would replace the certificate', details);
  }
  guardOutput(certificate, files, flags);
  guardOutput(report, files, flags);
  const reading = await loadInputs(files, flags);
  const unserved = unservedDemands(reading.network);
  const result = await solve({ ...reading, unserved });
  const warnings = [...reading.warnings, ...unservedWarnings(reading.network, unserved)];
  const assumptions = [...reading.assumptions, ...(result.assumptions ?? [])];
  const lines = flags.json || flags.csv ? undefined : result.lines?.();
  if (flags.json || flags.csv || !(lines || sharesDestination()))
    for (const line of [...warnings, ...assumptions]) warn(line);
  if (certificate !== undefined && result.certificate)
    await writeOutput(certificate, certificateText(result.certificate()), ...files);
  if (report !== undefined && result.picture) {
    const { reportOf } = await import('./report.js');
    await writeOutput(report, reportOf(files, result.verdict, result.picture), ...files);
  }
  answer(result.yes);
  const words = (): (string | false | undefined)[] => [
    printable(result.verdict),
    listed(lines ? 'Why:' : 'Also:', result.reasons, flags.top),
    !lines && shortTable(result.table(), flags.top),
    listed('Assumed:', assumptions),
    listed('Warnings:', warnings),
  ];
  if (lines) {
    process.stdout.write(lines.map((line) => `${line}\n`).join(''));
    console.error(`\n${words().filter(Boolean).join('\n\n')}`);
    return;
  }
  deliver(flags, {
    json: () => ({ ...result.json, assumptions, warnings, unserved }),
    csv: result.csv ?? result.table,
    text: words,
  });
}
