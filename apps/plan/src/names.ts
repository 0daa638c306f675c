// Labels on the way in and on the way out. JSON and CSV keep the ids.
import { splitIds } from '@servicecut/command-line/actions';
import { someOf } from '@servicecut/errors/internal';
import { findIndices, type IdKind, type Network } from '@servicecut/network';
import { knownNames, namesFor, withNames } from '@servicecut/network/internal';
import { lostTable } from '@servicecut/report/internal';
import type { AnswerRecord } from './record.js';

/** The ids or labels in a flag's values. */
export function namesIn(network: Network, kind: IdKind, values: readonly string[]): string[] {
  return splitIds(values, knownNames(network, kind));
}

/** Some of these, as a person knows them. */
export function listed(network: Network, kind: IdKind, ids: readonly string[], most?: number): string {
  return someOf(namesFor(network, kind, ids), most);
}

export function whoIsCutOff(network: Network, lost: readonly string[]): AnswerRecord['table'] {
  return { title: 'Who is cut off', ...lostTable(withNames(network).demands, findIndices(network, 'demand', lost)) };
}
