import type { Account, Cluster } from '@servicecut/clusters';
import { counted, grouped, someOf } from '@servicecut/errors/internal';
import type { Decision } from '@servicecut/impact';
import type { Table } from '@servicecut/report';
import type { Subject } from '../../question.js';

export const sentence = (clause: string): string => `${clause[0].toUpperCase()}${clause.slice(1)}.`;

/** Why "nobody is cut off" may say less than it seems to. */
function caveatsOf({ unreached }: Decision, { network, unserved }: Subject): string[] {
  const { replicaMap, demands } = network;
  const are = (count: number): string => (count === 1 ? 'is' : 'are');
  return [
    unserved.length > 0 &&
      `${grouped(unserved.length)} of ${counted(demands.ids.length, replicaMap ? 'item' : 'demand')} ${are(unserved.length)} unserved already`,
    unreached.length > 0 &&
      `${someOf(unreached)} ${are(unreached.length)} ${replicaMap ? 'down already' : 'not reached from the origin'}`,
  ].filter((caveat) => caveat !== false);
}

function heading(decision: Decision, subject: Subject): string {
  if (!decision.safe) return 'Unsafe';
  const caveats = caveatsOf(decision, subject);
  return `${decision.lost.length === 0 ? 'Safe' : 'Admissible'}${caveats.length > 0 ? `, but ${caveats.join(', and ')}` : ''}`;
}

function locationObjections({ occupied, protectedLocations }: Decision): string[] {
  const holding = new Set(occupied);
  const guarded = protectedLocations.filter((id) => !holding.has(id));
  return [
    occupied.length > 0 && `To go for good they must hold nothing, and these do: ${someOf(occupied)}.`,
    guarded.length > 0 && `It removes protected locations: ${someOf(guarded)}.`,
  ].filter((objection) => objection !== false);
}

export function verdictOf(decision: Decision, subject: Subject): string {
  const { evict, impact, served, lost, protectedDemands, overLimit, safe } = decision;
  const loss = `${counted(lost.length, 'demand')}, ${grouped(impact)} of the ${grouped(served)} served`;
  return [
    `${heading(decision, subject)}: evicting ${someOf(evict)} cuts off ${lost.length === 0 ? 'nobody' : loss}.`,
    protectedDemands.length > 0 && `It cuts off protected demand: ${someOf(protectedDemands)}.`,
    ...locationObjections(decision),
    overLimit && 'That is more than --max-impact allows.',
    safe && lost.length > 0 && 'None of it is protected.',
  ]
    .filter(Boolean)
    .join(' ');
}

const DRAINS = { 'at-once': 'finishes at once', waits: 'must wait', never: 'can never finish' };

export function clusterVerdict(
  decision: Decision,
  subject: Subject,
  { objections, drain }: Account,
  remove = false,
): string {
  const { evict, safe, lost, occupied, protectedLocations } = decision;
  const [start, blocks] = [heading(decision, subject), someOf(evict)];
  if (objections.length === 0 && (lost.length > 0 || protectedLocations.length > occupied.length))
    return verdictOf(decision, subject);
  if (objections.length === 0 && !safe)
    return `${start}: ${blocks} cannot go for good yet. These are not empty: ${someOf(occupied)}.`;
  if (objections.length === 0)
    return `${start}: ${drain === 'at-once' && !remove ? `a drain of ${blocks} ${DRAINS[drain]}` : `${blocks} may go ${remove ? 'for good' : 'out now'}`}.`;
  const { text } = objections[0];
  const effect = drain ? `a drain of ${blocks} ${DRAINS[drain]}. ${sentence(text)}` : `without ${blocks}, ${text}.`;
  return `${start}: ${effect}${safe ? ' With --need, that is a no only under --protect-all or --max-impact 0.' : ''}`;
}

export function objectionTable({ item }: Cluster, { objections }: Account): Table {
  return {
    columns: [item, 'of', 'needs', 'copies left', 'on'],
    rows: objections.flatMap(({ kind, name, need, items }) =>
      items.map(({ id, left }) => [id, `${kind} ${name}`, need, left.length, left.join(' ')]),
    ),
  };
}
