// What a comparison of policies found, in a sentence or three.
import { counted } from '@servicecut/errors/internal';
import { grouped } from '@servicecut/report';
import { needsFuture } from '@servicecut/simulator/internal';

/** How one policy did at one capacity. */
export interface Score {
  readonly policy: string;
  /** With its unit, such as "1,000 objects". */
  readonly capacity: string;
  readonly value: number;
}

export interface Measure {
  readonly name: string;
  readonly unit?: string;
  readonly moreIsBetter?: boolean;
}

const isOracle = ({ policy }: Score): boolean => policy === 'optimal' || needsFuture({ policy });

function valueText({ value }: Score, { unit }: Measure): string {
  return `${grouped(value < 1000 ? Number(value.toPrecision(3)) : Math.round(value))}${unit ? ` ${unit}` : ''}`;
}

function marginText(score: Score, base: Score, measure: Measure): string {
  const percent = (100 * Math.abs(score.value - base.value)) / base.value;
  const share = base.value === 0 ? '' : percent < 0.1 ? 'under 0.1% ' : `${grouped(Number(percent.toFixed(1)))}% `;
  const side = score.value < base.value ? 'below' : 'above';
  return `its ${measure.name} is ${valueText(score, measure)}, ${share}${side} ${base.policy}'s ${valueText(base, measure)}`;
}

function aloneText(scores: readonly Score[], measure: Measure): string {
  const ends = [...new Set([scores[0], scores[scores.length - 1]])];
  const values = ends.map((score) => `${valueText(score, measure)} at ${score.capacity}`);
  return `The ${measure.name} of ${scores[0].policy} is ${values.join(', and ')}.`;
}

/** Compares with LRU, or else with the first policy. One that knows the future is a bound, and never the winner. */
export function findingOf(scores: readonly Score[], measure: Measure): string {
  const online = scores.some((score) => !isOracle(score)) ? scores.filter((score) => !isOracle(score)) : scores;
  const policies = [...new Set(online.map(({ policy }) => policy))];
  const baseline = ['lru', 'lru-tail-first'].find((name) => policies.includes(name)) ?? policies[0];
  const cost = ({ value }: Score): number => (measure.moreIsBetter ? -value : value);
  const at = (among: readonly Score[], { capacity }: Score): Score[] =>
    among.filter((one) => one.capacity === capacity);
  const rounds = [...new Map(online.map((score) => [score.capacity, at(online, score)])).values()];
  const winners = rounds.flatMap((round) => {
    const least = Math.min(...round.map(cost));
    return [...new Set(round.filter((score) => cost(score) === least).map(({ policy }) => policy))];
  });
  const winsOf = (name: string): number => winners.filter((winner) => winner === name).length;
  // Each other policy against the baseline, the greatest gain first.
  const pairs = online
    .filter(({ policy }) => policy !== baseline)
    .flatMap((score) =>
      at(online, score)
        .filter(({ policy }) => policy === baseline)
        .map((base) => ({ score, base, gain: (cost(base) - cost(score)) / (base.value || Number.EPSILON) })),
    )
    .sort((a, b) => b.gain - a.gain);
  const [top] = pairs;
  const sentences: string[] = [];
  if (!top)
    for (const name of policies)
      sentences.push(
        aloneText(
          online.filter(({ policy }) => policy === name),
          measure,
        ),
      );
  else if (top.gain <= 0) {
    const margin = top.gain < 0 ? `: ${marginText(top.score, top.base, measure)}` : '';
    const how = top.gain < 0 ? 'comes nearest' : `equals its ${measure.name} of ${valueText(top.base, measure)}`;
    sentences.push(
      `No policy${online.length < scores.length ? ' without foresight' : ''} beats ${baseline} here. ${top.score.policy} ${how}, at ${top.score.capacity}${margin}.`,
    );
  } else {
    const most = Math.max(...policies.map(winsOf));
    const leaders = policies.filter((name) => winsOf(name) === most);
    const [all, each] = [counted(rounds.length, 'capacity', 'capacities'), leaders.length > 1 ? 'each do' : 'does'];
    const where =
      rounds.length === 1 ? top.score.capacity : most === rounds.length ? 'every capacity' : `${most} of ${all}`;
    const isSaid = rounds.length === 1 && leaders.length === 1;
    const gain = isSaid
      ? ':'
      : `. ${`${leaders}` === top.score.policy ? 'It' : top.score.policy} gains most at ${top.score.capacity}:`;
    sentences.push(
      `${leaders.join(' and ')} ${each} best at ${where}${gain} ${marginText(top.score, top.base, measure)}.`,
    );
  }
  const last = top?.score ?? online[online.length - 1];
  const [bound] = at(scores, last)
    .filter((score) => !online.includes(score))
    .sort((a, b) => cost(a) - cost(b));
  if (bound) sentences.push(`Knowing the future, ${bound.policy} reaches ${valueText(bound, measure)} there.`);
  return sentences.join(' ');
}
