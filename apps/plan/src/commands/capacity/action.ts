import { type Capacity, leastReclamation, type Reclamation, reclaimableCapacity } from '@servicecut/alignment-lattice';
import { splitIds } from '@servicecut/command-line/actions';
import { counted, someOf } from '@servicecut/errors/internal';
import { grouped } from '@servicecut/report';
import { ask, type QuestionFlags } from '../../question.js';

function capacityText(
  { resident, reclaimable, candidates, pinnedBlocks }: Capacity,
  hasProtectedDemand: boolean,
): string {
  const pinned = `Protected locations pin ${pinnedBlocks.length} of ${counted(candidates, 'block')}.`;
  const caveat = hasProtectedDemand ? ' Protected demand may allow less: ask "free".' : '';
  return `${grouped(reclaimable)} of the ${grouped(resident)} resident can be reclaimed in whole blocks. ${pinned}${caveat}`;
}

function targetText({ blocks, size, overEvicted, overEvictedSize, collapse, protectedLocations }: Reclamation): string {
  return [
    `Removing the targets takes ${counted(blocks.length, 'block')} of size ${grouped(size)}: ${someOf(blocks)}.`,
    overEvicted.length > 0 && `Alignment over-evicts ${grouped(overEvictedSize)}: ${someOf(overEvicted)}.`,
    collapse && 'The targets touch every block, so everything goes.',
    protectedLocations.length > 0 && `That is not allowed: it removes the protected ${someOf(protectedLocations)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function capacityCommand(files: string[], flags: QuestionFlags & { target?: string[] }): Promise<void> {
  return ask(files, flags, ({ network }) => {
    const capacity = reclaimableCapacity(network);
    const target = flags.target && leastReclamation(network, splitIds(flags.target, network.nodes.ids));
    const sizes = (['resident', 'protected', 'stranded', 'reclaimable'] as const).map((name) => [name, capacity[name]]);
    return {
      yes: !target?.protectedLocations.length,
      json: { ...capacity, target: target ?? null },
      verdict: capacityText(capacity, network.demands.protected.includes(1)) + (target ? ` ${targetText(target)}` : ''),
      table: () => ({
        columns: ['capacity', 'size'],
        rows: target ? [...sizes, ['over-evicted', target.overEvictedSize]] : sizes,
      }),
    };
  });
}
