import type { Cluster } from '@servicecut/clusters';
import { rank } from '@servicecut/impact';
import { labelsOf, namesFor, withNames } from '@servicecut/network/internal';
import { type NetworkReport, networkReport } from '@servicecut/report/html';
import type { AnswerRecord } from './record.js';

/** What a command has to show. One that has priced every block passes the prices on. */
export interface Picture extends Pick<NetworkReport, 'network' | 'evict' | 'unit'> {
  readonly command: string;
  readonly blocks?: NetworkReport['blocks'];
  /** For a schedule, in place of `evict`. */
  readonly waves?: readonly (readonly string[])[];
  readonly stuck?: readonly string[];
}

/** The page for an answer. */
export function reportOf(record: AnswerRecord, { command, blocks, ...picture }: Picture, _cluster?: Cluster): string {
  const title = `servicecut ${command}: ${record.provenance.inputs.join(', ')}`;
  const { network } = picture;
  const labels = labelsOf(network, 'block');
  return networkReport({
    title,
    verdict: record.verdict,
    network: withNames(network),
    unit: picture.unit,
    evict: namesFor(network, 'block', picture.evict),
    blocks: (blocks ?? rank(network).blocks).map((block) => ({ ...block, id: labels.get(block.id) ?? block.id })),
  });
}
