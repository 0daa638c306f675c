// Networks of known shape, for tests and measurements.
import type { FullNetworkFile } from '@servicecut/network';
import { seededIntegers, shuffled } from './random.js';

export type WholeFile = FullNetworkFile;

function emptyFile(): WholeFile {
  return { version: 1, origin: 'origin', locations: [], links: [], demands: [] };
}

/** Hears the entries of a network one by one, in each list's order. */
export type EntrySink = {
  readonly [List in 'locations' | 'links' | 'demands']: { push(entry: WholeFile[List][number]): unknown };
};

/** The entries of {@link tiered}, for a network too large to hold as objects. */
export function drawTiered(file: EntrySink, locationCount: number, seed = 1): void {
  const below = seededIntegers(seed);
  const ends = [0.001, 0.011, 0.111].map((share) => 16 * Math.ceil((share * locationCount) / 16));
  const bounds = [0, ...ends, locationCount];
  const pick = (tier: number): string => `n${bounds[tier] + below(bounds[tier + 1] - bounds[tier])}`;
  for (let tier = 0; tier < 4; tier++) {
    for (let node = bounds[tier]; node < bounds[tier + 1]; node++) {
      const id = `n${node}`;
      file.locations.push({ id, block: `b${node >> 4}` });
      if (tier === 0) file.links.push(['origin', id]);
      else for (let parents = 1 + below(3); parents > 0; parents--) file.links.push([pick(tier - 1), id]);
      if (tier < 3) continue;
      const servedBy = node % 2 === 0 ? [id] : [id, pick(tier)];
      file.demands.push({ id: `d${node}`, servedBy, weight: 1 + below(100) });
    }
  }
}

/**
 * Four tiers holding 0.1%, 1%, 10% and the rest of the locations, in blocks of 16. Each location has one to three
 * parents, drawn from the whole tier above. Each location of the last tier serves one demand, half of which have a
 * second server. So every block costs something, and a certificate needs its labels.
 */
export function tiered(locationCount: number, seed = 1): WholeFile {
  const file = emptyFile();
  drawTiered(file, locationCount, seed);
  return file;
}

/** One block a location, each serving a demand. */
export function chain(depth: number): WholeFile {
  const file = emptyFile();
  for (let level = 0; level < depth; level++) {
    file.locations.push({ id: `n${level}` });
    file.links.push([level === 0 ? 'origin' : `n${level - 1}`, `n${level}`]);
    file.demands.push({ id: `d${level}`, servedBy: [`n${level}`] });
  }
  return file;
}

export interface LadderOptions {
  /** Whether each rail also feeds the other. */
  readonly crossed?: boolean;
  /** Whether the two locations of a rung are one block. */
  readonly rungBlocks?: boolean;
  readonly need?: number;
}

/** Two rails, with a demand served by both ends of each rung. */
export function ladder(depth: number, { crossed = true, rungBlocks = true, need = 1 }: LadderOptions = {}): WholeFile {
  const file = emptyFile();
  for (let level = 0; level < depth; level++) {
    for (const rail of 'ab') {
      file.locations.push({ id: rail + level, block: rungBlocks ? `rung${level}` : rail + level });
      const feeders = level === 0 ? ['origin'] : [...(crossed ? 'ab' : rail)].map((from) => from + (level - 1));
      for (const from of feeders) file.links.push([from, rail + level]);
    }
    file.demands.push({ id: `d${level}`, servedBy: [`a${level}`, `b${level}`], need });
  }
  return file;
}

export function undirected(file: WholeFile): WholeFile {
  return { ...file, links: [...file.links, ...file.links.map(([from, to]): [string, string] => [to, from])] };
}

export function reordered(file: WholeFile, seed = 1): WholeFile {
  const below = seededIntegers(seed);
  const { locations, links, demands } = file;
  return {
    ...file,
    locations: shuffled(locations, below),
    links: shuffled(links, below),
    demands: shuffled(demands, below),
  };
}

/** Chains through the same blocks in different orders, with leaves fed by two of them: no two sets are alike. */
export function tangle(blockCount: number, leafCount: number, seed = 1): WholeFile {
  const below = seededIntegers(seed);
  const file = emptyFile();
  for (let strand = 0; strand < 8; strand++) {
    shuffled([...Array(blockCount).keys()], below).forEach((block, level) => {
      file.locations.push({ id: `s${strand}-${level}`, block: `b${block}` });
      file.links.push([level === 0 ? 'origin' : `s${strand}-${level - 1}`, `s${strand}-${level}`]);
    });
  }
  for (let leaf = 0; leaf < leafCount; leaf++) {
    file.locations.push({ id: `leaf${leaf}`, block: `b${below(blockCount)}` });
    for (const _ of 'ab') file.links.push([`s${below(8)}-${below(blockCount)}`, `leaf${leaf}`]);
    file.demands.push({ id: `d${leaf}`, servedBy: [`leaf${leaf}`] });
  }
  return file;
}
