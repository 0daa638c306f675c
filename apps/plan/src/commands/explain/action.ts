import { splitIds } from '@servicecut/command-line/actions';
import { quote } from '@servicecut/errors';
import { counted, someOf } from '@servicecut/errors/internal';
import { type Explanation, explain } from '@servicecut/routed-separation';
import { ask, type QuestionFlags } from '../../question.js';

function verdictOf({ demand, served, paths, separated, blockedBy }: Explanation): string {
  if (served) return `${quote(demand)} is served.`;
  return [
    `${quote(demand)} is not served: ${counted(paths.length, 'server')} can be reached, which is too few.`,
    separated.length > 0 && `Nothing from an origin gets into ${someOf(separated)}.`,
    blockedBy.length > 0 && `The copies at ${someOf(blockedBy)} are evicted or absent.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function explainCommand(
  files: string[],
  demand: string,
  flags: QuestionFlags & { evict?: string[] },
): Promise<void> {
  return ask(files, flags, ({ network }) => {
    const explanation = explain(network, demand, { evict: splitIds(flags.evict ?? [], network.blocks.ids) });
    const { certificate, ...json } = explanation;
    return {
      yes: true,
      json,
      verdict: verdictOf(explanation),
      table: () => ({
        columns: ['server', 'path'],
        rows: json.paths.map((path) => [path[path.length - 1], path.join(' > ')]),
      }),
      certificate,
    };
  });
}
