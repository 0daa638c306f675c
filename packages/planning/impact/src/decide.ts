import { badArgument, ServicecutError } from '@servicecut/errors';
import { checkObject } from '@servicecut/errors/internal';
import { findIndices, type Network, toAmount, type Unknown } from '@servicecut/network';
import { forRemoval, idAt, occupiedLocations } from '@servicecut/network/internal';
import { check, type EvictionCheck } from './check.js';
import { reach } from './reach.js';

/** What {@link decide} asks of an eviction, besides that it breaks no protection. */
export interface DecideOptions {
  /** The most weight that may be cut off. In a replica map, 0 also refuses the loss of an item of weight 0. */
  readonly maxImpact?: number;
  /** The blocks go for good, so they must hold no copy. */
  readonly remove?: boolean;
}

/** The answer of {@link decide}. */
export interface Decision extends EvictionCheck {
  /** The eviction is admissible, and within the limits. */
  readonly safe: boolean;
  readonly maxImpact: number | null;
  /** Whether it cuts off more than `maxImpact`. */
  readonly overLimit: boolean;
  /** With `remove`, the locations that would go and still hold a copy. */
  readonly occupied: readonly string[];
  /** The evicted blocks that no origin reaches even now, so that evicting them changes nothing. */
  readonly unreached: readonly string[];
}

function exceeds(network: Network, maxImpact: number | undefined, impact: number, lostCount: number): boolean {
  if (maxImpact === undefined) return false;
  return impact > maxImpact || (maxImpact === 0 && lostCount > 0 && network.replicaMap !== undefined);
}

function locationsIn({ nodes, locationCount }: Network, blocks: readonly number[]): number[] {
  const chosen = new Set(blocks);
  const found: number[] = [];
  for (let node = 0; node < locationCount; node++) if (chosen.has(nodes.block[node])) found.push(node);
  return found;
}

/** Whether some reason against the eviction stands whatever the unknown facts are. */
function isSurelyUnsafe(
  network: Network,
  result: EvictionCheck,
  unknowns: readonly Unknown[],
  limit?: number,
): boolean {
  const doubtful = new Set(unknowns.flatMap(({ demands = [] }) => demands));
  const isSure = (id: string): boolean => !doubtful.has(id);
  if (result.protectedLocations.length > 0 || result.protectedDemands.some(isSure)) return true;
  if (limit === undefined || doubtful.size === 0) return exceeds(network, limit, result.impact, result.lost.length);
  const { weight } = network.demands;
  const lost = findIndices(network, 'demand', result.lost.filter(isSure));
  const units = lost.reduce((sum, demand) => sum + weight.units[demand], 0);
  return exceeds(network, limit, toAmount(weight, units), lost.length);
}

/** Whether the answer would change if the locations whose block is unknown were in one of the evicted blocks. */
function unplacedMatter(network: Network, result: EvictionCheck, unplaced: readonly string[], limit?: number): boolean {
  const { nodes, blocks } = network;
  const own = new Set(findIndices(network, 'location', unplaced).map((node) => blocks.ids[nodes.block[node]]));
  if (result.evict.every((block) => own.has(block))) return false;
  const { admissible, impact, lost } = check(network, [...result.evict, ...own]);
  return !admissible || exceeds(network, limit, impact, lost.length) || (lost.length > 0 && result.lost.length === 0);
}

function cannotTell(unknowns: readonly Unknown[]): ServicecutError {
  const problems = unknowns.map(({ problem }) => problem).join('; and ');
  const fix = [...new Set(unknowns.map((unknown) => unknown.fix))].join('. ');
  return new ServicecutError('cannot-tell', `cannot tell whether that is safe: ${problems}`, { fix });
}

/**
 * Says whether some blocks may go together. Unsafe needs one reason, and safe needs every fact.
 *
 * @throws `ServicecutError` with the code `cannot-tell`, if there is no sure reason against it but a fact is missing.
 *
 * @example
 * ```js
 * import { readNetwork } from '@servicecut/formats';
 * import { decide } from '@servicecut/impact';
 *
 * const network = readNetwork('item,location\nphoto,east\nphoto,west');
 * console.log(decide(network, ['east'], { maxImpact: 0 }).safe); // => true
 * console.log(decide(network, ['east', 'west'], { maxImpact: 0 }).safe); // => false
 * ```
 */
export function decide(network: Network, blockIds: readonly string[], options: DecideOptions = {}): Decision {
  checkObject('options', options);
  const { maxImpact, remove = false } = options;
  if (maxImpact !== undefined && !(typeof maxImpact === 'number' && maxImpact >= 0))
    throw badArgument('maxImpact', 'a number that is not negative', maxImpact);
  if (typeof remove !== 'boolean') throw badArgument('remove', 'true or false', remove);
  const going = locationsIn(network, findIndices(network, 'block', blockIds));
  const asked = remove ? forRemoval(network) : network;
  const result = check(asked, blockIds);
  const { nodes } = network;

  const unknowns = network.replicaMap?.unknowns.filter(({ onlyRemoval }) => remove || !onlyRemoval) ?? [];
  if (unknowns.length > 0 && !isSurelyUnsafe(asked, result, unknowns, maxImpact)) {
    const [goingIds, lost] = [new Set(going.map((node) => idAt(nodes, node))), new Set(result.lost)];
    const pressing = unknowns.filter(({ locations, unplaced, demands }) => {
      if (demands?.some((id) => lost.has(id))) return true;
      if (unplaced) return unplacedMatter(asked, result, unplaced, maxImpact);
      return locations ? locations.some((id) => goingIds.has(id)) : true;
    });
    if (pressing.length > 0) throw cannotTell(pressing);
  }

  const overLimit = exceeds(network, maxImpact, result.impact, result.lost.length);
  const holds = remove ? occupiedLocations(network) : undefined;
  const { parent } = reach(network);
  const reached = new Set(
    going.filter((node) => parent[node] >= 0).map((node) => network.blocks.ids[nodes.block[node]]),
  );
  const verdict = {
    safe: result.admissible && !overLimit,
    maxImpact: Number.isFinite(maxImpact) ? (maxImpact as number) : null,
  };
  const limits = { ...verdict, maxLost: exceeds(network, maxImpact, 0, 1) ? 0 : null, remove };
  return {
    ...result,
    ...verdict,
    certificate() {
      const { claim, ...proof } = result.certificate();
      return { ...proof, claim: { ...claim, ...limits } };
    },
    overLimit,
    occupied: going.filter((node) => holds?.[node]).map((node) => idAt(nodes, node)),
    unreached: result.evict.filter((id) => !reached.has(id)),
  };
}
