import { counted } from '@servicecut/errors/internal';
import { type Cell, grouped, rounded, type Table } from '@servicecut/report';
import type { PrefixResult } from '@servicecut/simulator';
import type { Answer, Row } from './answer.js';

type Column<Of> = readonly [name: string, cellOf: (row: Of) => Cell | undefined];

const GIB = 2 ** 30;
const blockRate = ({ hits, blockRequests }: Row): number => hits / (blockRequests || 1);
export const hitRate = (row: Row): number => row.tokenHitRate ?? blockRate(row);
export const rateName = ({ blockTokens }: Answer): string => (blockTokens ? 'token hit rate' : 'hit ratio');
const percent = (rate: number): string => `${rounded(100 * rate, 1)}%`;
const gibOf = (bytes: number): number => Number((bytes / GIB).toPrecision(bytes < 100 * GIB ? 3 : 6));

export function sizeText({ capacity, capacityTokens, capacityBytes }: Row): string {
  if (capacityBytes !== undefined) return `${grouped(gibOf(capacityBytes))} GiB`;
  return counted(capacity, 'block') + (capacityTokens === undefined ? '' : ` (${counted(capacityTokens, 'token')})`);
}

const SIZE_AND_HITS: Column<Row>[] = [
  ['blocks', (row) => row.capacity],
  ['tokens', (row) => row.capacityTokens],
  ['GiB', ({ capacityBytes }) => capacityBytes && gibOf(capacityBytes)],
  ['hits', (row) => row.hits],
  ['hit ratio', (row) => rounded(blockRate(row), 4)],
  ['token hit rate', ({ tokenHitRate }) => tokenHitRate && rounded(tokenHitRate, 4)],
];

/** Leaves out the columns that are not known. */
function tableOf<Of>(rows: readonly Of[], columns: Column<Of>[]): Table {
  const known = columns.filter(([, cellOf]) => cellOf(rows[0]) !== undefined);
  return {
    columns: known.map(([name]) => name),
    rows: rows.map((row) => known.map(([, cellOf]) => cellOf(row) as Cell)),
  };
}

function resultTable(results: readonly (Row & PrefixResult)[]): Table {
  const strands = results.some((result) => result.unusableRequested + result.unusableResident > 0);
  const stranded: Column<PrefixResult>[] = [
    ['unusable when requested', (result) => result.unusableRequested],
    ['unusable at the end', (result) => result.unusableResident],
  ];
  return tableOf(results, [['policy', (result) => result.policy], ...SIZE_AND_HITS, ...(strands ? stranded : [])]);
}

export function tablesOf({ results, target, tiers }: Answer): (Table & { title: string })[] {
  const tables = results.length > 0 ? [{ title: 'Results', ...resultTable(results) }] : [];
  if (target?.results.length)
    tables.push({ title: `To reach ${percent(target.hitRate)}`, ...resultTable(target.results) });
  if (tiers)
    tables.push({
      title: 'Tiers',
      ...tableOf(tiers, [['policy', (row) => row.policy], ['tier', (row) => row.tier], ...SIZE_AND_HITS]),
    });
  return tables;
}

export function summaryOf(answer: Answer): string[] {
  const { ceiling, requests } = answer;
  const tokens = ceiling.promptTokens === undefined ? '' : `, with ${counted(ceiling.promptTokens, 'token')}`;
  return [
    `${counted(ceiling.blockRequests, 'block')} requested in ${counted(requests, 'prompt')}${tokens}.`,
    `The ceiling is a ${rateName(answer)} of ${percent(hitRate(ceiling))}, from a cache that never evicts. It would hold ${sizeText(ceiling)}.`,
  ];
}

export function targetText(answer: Answer): string | undefined {
  const { target } = answer;
  if (!target) return undefined;
  const goal = `${rateName(answer)} of ${percent(target.hitRate)}`;
  if (target.results.length === 0) return `No cache reaches a ${goal}, since that is over the ceiling.`;
  return `A ${goal} takes ${target.results.map((result) => `${sizeText(result)} with ${result.policy}`).join(', or ')}.`;
}

export function tiersText(answer: Answer): string | undefined {
  const first = answer.tiers?.filter(({ policy }) => policy === answer.tiers?.[0].policy);
  if (!first) return undefined;
  const total = percent(first.reduce((sum, row) => sum + hitRate(row), 0));
  const shares = first.map((row) => `${percent(hitRate(row))} from ${row.tier}`).join(', ');
  return `With ${first[0].policy}, the tiers have a ${rateName(answer)} of ${total}: ${shares}.`;
}
