import { quote, within } from '@servicecut/errors';
import { fail, readEntry, readFlag, readId, readList } from './fields.js';
import type { Network, ReplicaMapFacts, Unknown } from './network.js';

const FIELDS = ['occupied', 'assumptions', 'unknowns'];
const UNKNOWN_FIELDS = ['problem', 'fix', 'locations', 'unplaced', 'demands', 'onlyRemoval'];

function readSentence(value: unknown, field: string): string {
  return typeof value === 'string' ? value : fail(field, `expected text, found ${quote(value)}`, 'Write a sentence');
}

function readIds(value: unknown, field: string, known: Set<string>): string[] {
  return readList(value, field).map((entry) => {
    const id = readId(entry, field);
    return known.has(id) ? id : fail(field, `unknown id ${quote(id)}`, 'Correct it, or convert the exports again');
  });
}

/** Validates the `replicaMap` of a network file. An unknown id could hide a doubt, so it is an error. */
export function readReplicaMapFacts(value: unknown, { nodes, demands, locationCount }: Network): ReplicaMapFacts {
  const { occupied, assumptions = [], unknowns = [] } = readEntry(value, FIELDS);
  const locationIds = new Set(nodes.ids.slice(0, locationCount));
  let demandIds: Set<string> | undefined;
  const readUnknown = (unknown: unknown): Unknown => {
    const entry = readEntry(unknown, UNKNOWN_FIELDS);
    if (entry.demands !== undefined) demandIds ??= new Set(demands.ids);
    const optional = (field: string, known = locationIds): object | false =>
      entry[field] !== undefined && { [field]: readIds(entry[field], field, known) };
    return {
      problem: readSentence(entry.problem, 'problem'),
      fix: readSentence(entry.fix, 'fix'),
      ...optional('locations'),
      ...optional('unplaced'),
      ...optional('demands', demandIds),
      ...(readFlag(entry.onlyRemoval, 'onlyRemoval', 0) === 1 && { onlyRemoval: true }),
    };
  };
  return {
    occupied: readIds(occupied, 'occupied', locationIds),
    assumptions: readList(assumptions, 'assumptions').map((sentence) => readSentence(sentence, 'assumptions')),
    unknowns: readList(unknowns, 'unknowns').map((entry, at) => within(`unknowns[${at}]`, () => readUnknown(entry))),
  };
}
