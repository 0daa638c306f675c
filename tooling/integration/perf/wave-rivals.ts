// What other tools do with a replica map in which every item is protected.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import type { FullNetworkFile } from '@servicecut/network';
import { workPath } from './measure.js';

function itemsOf({ locations, demands }: FullNetworkFile): { blocks: string[]; spare: number }[] {
  const blockOf = new Map(locations.map(({ id, block = id }) => [id, block]));
  return demands.map(({ servedBy, need = 1 }) => ({
    blocks: servedBy.map((id) => blockOf.get(id) as string),
    spare: servedBy.length - need,
  }));
}

const blocksOf = ({ locations }: FullNetworkFile): string[] => [
  ...new Set(locations.map(({ id, block = id }) => block)),
];

/** Each block, in the order of the file, joins the first wave that stays safe. */
export function firstFit(file: FullNetworkFile): number {
  const itemsAt = new Map(blocksOf(file).map((block): [string, ReturnType<typeof itemsOf>] => [block, []]));
  for (const item of itemsOf(file)) for (const block of item.blocks) itemsAt.get(block)?.push(item);
  const waves: Set<string>[] = [];
  for (const [block, items] of itemsAt) {
    const fits = (wave: Set<string>): boolean =>
      items.every(({ blocks, spare }) => blocks.filter((each) => each === block || wave.has(each)).length <= spare);
    if (!waves.find(fits)?.add(block)) waves.push(new Set([block]));
  }
  return waves.length;
}

/** Ganeti's planner knows only pairs, so any two blocks that share an item become an instance. Undefined if it is not installed. */
export function hroller(file: FullNetworkFile): number | undefined {
  const pairs = new Set(
    itemsOf(file).flatMap(({ blocks }) => blocks.flatMap((a) => blocks.flatMap((b) => (a < b ? `${a}|${b}` : [])))),
  );
  const group = '00000000-0000-4000-8000-000000000001';
  const nodes = blocksOf(file).map(
    (block, at) => `${block}|9999999|0|9999999|9999999|9999999|99|${at === 0 ? 'M' : 'N'}|${group}|1`,
  );
  const instances = Array.from(pairs, (pair, at) => `instance-${at}|1|1|1|running|Y|${pair}|drbd||1`);
  const path = workPath('cluster.data');
  writeFileSync(path, `fleet|${group}|preferred||\n\n${nodes.join('\n')}\n\n${instances.join('\n')}\n\n\n`);
  const { error, status, stdout, stderr } = spawnSync(
    'hroller',
    ['-t', path, '--offline-maintenance', '--no-headers'],
    { encoding: 'utf8' },
  );
  if (error) return undefined;
  if (status !== 0) throw new Error(`hroller failed:\n${stderr}`);
  return stdout.trim().split('\n').length;
}
