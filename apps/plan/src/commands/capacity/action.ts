import { type Capacity, leastReclamation, type Reclamation, reclaimableCapacity } from '@servicecut/alignment-lattice';
import { counted } from '@servicecut/errors/internal';
import { check } from '@servicecut/impact';
import type { Network } from '@servicecut/network';
import { grouped } from '@servicecut/report';
import { listed, namesIn } from '../../names.js';
import { ask, type QuestionFlags } from '../../question.js';
import { outcomeOf } from '../../record.js';

function capacityText(
  { resident, reclaimable, candidates, pinnedBlocks }: Capacity,
  hasProtectedDemand: boolean,
): string {
  const pinned = `Protected locations pin ${pinnedBlocks.length} of ${counted(candidates, 'block')}.`;
  const caveat = hasProtectedDemand ? ' Protected demand may allow less: ask "free".' : '';
  return `${grouped(reclaimable)} of the ${grouped(resident)} resident can be reclaimed in whole blocks. ${pinned}${caveat}`;
}

function targetText(
  { blocks, size, overEvicted, overEvictedSize, collapse, protectedLocations }: Reclamation,
  network: Network,
): string {
  return [
    `Removing the targets takes ${counted(blocks.length, 'block')} of size ${grouped(size)}: ${listed(network, 'block', blocks)}.`,
    overEvicted.length > 0 &&
      `Alignment over-evicts ${grouped(overEvictedSize)}: ${listed(network, 'location', overEvicted)}.`,
    collapse && 'The targets touch every block, so everything goes.',
    protectedLocations.length > 0 &&
      `That is not allowed: it removes the protected ${listed(network, 'location', protectedLocations)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function capacityCommand(files: string[], flags: QuestionFlags & { target?: string[] }): Promise<void> {
  return ask(files, flags, ({ network }) => {
    const capacity = reclaimableCapacity(network);
    const targets = flags.target && namesIn(network, 'location', flags.target);
    const target = targets && leastReclamation(network, targets);
    const sizes = (['resident', 'protected', 'stranded', 'reclaimable'] as const).map((name) => [name, capacity[name]]);
    const table = {
      columns: ['capacity', 'size'],
      rows: target ? [...sizes, ['over-evicted', target.overEvictedSize]] : sizes,
    };
    const removal = targets
      ? `, and what goes along with ${listed(network, 'location', targets, Number.POSITIVE_INFINITY)}`
      : '';
    const isAllowed = !target?.protectedLocations.length;
    const effect = target && isAllowed ? check(network, target.blocks) : undefined;
    // Without targets the answer is about reclaiming everything, which leaves nobody served.
    const lostCount = effect ? effect.lost.length : network.demands.need.length;
    return {
      outcome: outcomeOf(isAllowed && effect?.admissible !== false, lostCount),
      exitsZero: isAllowed,
      evict: target?.blocks,
      question: `How much can be reclaimed in whole blocks${removal}?`,
      json: { ...capacity, target: target ?? null },
      verdict:
        capacityText(capacity, network.demands.protected.includes(1)) +
        (target ? ` ${targetText(target, network)}` : '') +
        (effect?.lost.length
          ? ` It cuts off ${counted(effect.lost.length, 'demand')}${effect.admissible ? '' : ', and is unsafe'}: ask "check".`
          : ''),
      table: () => ({ title: 'Capacity', ...table }),
      csv: () => table,
    };
  });
}
