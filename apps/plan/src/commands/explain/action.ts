import { counted } from '@servicecut/errors/internal';
import type { Network } from '@servicecut/network';
import { namesFor } from '@servicecut/network/internal';
import type { Table } from '@servicecut/report';
import { type Explanation, explain } from '@servicecut/routed-separation';
import { listed, namesIn } from '../../names.js';
import { ask, type QuestionFlags } from '../../question.js';
import { outcomeOf } from '../../record.js';

function verdictOf({ demand, served, paths, separated, blockedBy }: Explanation, network: Network): string {
  if (served) return `${listed(network, 'demand', [demand])} is served.`;
  return [
    `${listed(network, 'demand', [demand])} is not served: ${counted(paths.length, 'server')} can be reached, which is too few.`,
    separated.length > 0 && `Nothing from an origin gets into ${listed(network, 'location', separated)}.`,
    blockedBy.length > 0 && `The copies at ${listed(network, 'location', blockedBy)} are evicted or absent.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function pathTable(paths: readonly (readonly string[])[]): Table {
  return { columns: ['server', 'path'], rows: paths.map((path) => [path[path.length - 1], path.join(' > ')]) };
}

export function explainCommand(
  files: string[],
  demand: string,
  flags: QuestionFlags & { evict?: string[] },
): Promise<void> {
  return ask(files, flags, ({ network }) => {
    const explanation = explain(network, demand, { evict: namesIn(network, 'block', flags.evict ?? []) });
    const { certificate, ...json } = explanation;
    const without =
      json.evict.length > 0 ? ` without ${listed(network, 'block', json.evict, Number.POSITIVE_INFINITY)}` : '';
    return {
      outcome: outcomeOf(json.served),
      exitsZero: true,
      evict: json.evict,
      question: `Is ${listed(network, 'demand', [json.demand])} served${without}?`,
      json,
      verdict: verdictOf(explanation, network),
      table: () => ({
        title: 'The paths',
        ...pathTable(json.paths.map((path) => namesFor(network, 'location', path))),
      }),
      csv: () => pathTable(json.paths),
      certificate,
    };
  });
}
