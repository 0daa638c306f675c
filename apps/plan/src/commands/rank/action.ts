import { quote } from '@servicecut/errors';
import { type Ranking, rank } from '@servicecut/impact';
import { grouped } from '@servicecut/report';
import { ask, type QuestionFlags } from '../../question.js';

function verdictOf({ served, victim, blocks }: Ranking): string {
  if (blocks.length === 0) return 'No block has a resident location, so there is nothing to evict.';
  if (victim === null) return 'No block can go: each holds a protected location or would cut off protected demand.';
  const dearest = blocks.reduce((a, b) => (b.impact > a.impact ? b : a));
  const choice = `Evict ${quote(victim)}: it cuts off ${grouped(blocks[0].impact)} of the ${grouped(served)} served.`;
  if (dearest === blocks[0]) return choice;
  return `${choice} The dearest block, ${quote(dearest.id)}, would cut off ${grouped(dearest.impact)}.`;
}

export function rankCommand(files: string[], flags: QuestionFlags): Promise<void> {
  return ask(files, flags, ({ network, cluster }) => {
    const ranking = rank(network);
    const { served, victim, certificate } = ranking;
    const drains = cluster?.drains?.();
    const blocks = drains ? ranking.blocks.map((block) => ({ ...block, drain: drains.get(block.id) })) : ranking.blocks;
    return {
      yes: victim !== null,
      json: { served, victim, blocks },
      verdict: verdictOf(ranking),
      table: () => ({
        columns: ['block', 'size', 'impact', 'admissible', ...(drains ? ['drain'] : [])],
        rows: blocks.map(({ id, size, impact, admissible }) => [
          id,
          size,
          impact,
          admissible,
          ...(drains ? [drains.get(id) ?? null] : []),
        ]),
      }),
      picture: { command: 'rank', network, evict: victim === null ? [] : [victim], blocks },
      certificate,
    };
  });
}
