// What the readers of every system share.
import { refuse } from '@servicecut/documents';
import { quote, ServicecutError } from '@servicecut/errors';

export const EXPORT_AGAIN = 'Export it again, and save the whole output';

/** Calls `visit` with each line that is neither blank nor a shell's prompt or a note, and its number. */
export function forEachLine(text: string, visit: (line: string, number: number) => void): void {
  const lines = text.split(text.includes('\r') ? /\r\n?|\n/ : '\n');
  for (let at = 0; at < lines.length; at++) if (!/^\s*($|[#$] |#$|```)/.test(lines[at])) visit(lines[at], at + 1);
}

export function wholeAt(value: unknown, place: string): number {
  const number = typeof value === 'string' && /^-?\d+$/.test(value) ? Number(value) : value;
  if (Number.isSafeInteger(number)) return number as number;
  return refuse(place, `expected a whole number, found ${quote(value)}`, EXPORT_AGAIN);
}

export function refuseMismatch(files: readonly string[], problem: string): never {
  const place = [...new Set(files)].join(' and ');
  return refuse(place, problem, 'Export them all from the same cluster at the same time');
}

/** For exports that leave nothing to ask about. */
export function refuseIncomplete(problem: string, fix: string): never {
  throw new ServicecutError('cannot-tell', `cannot tell: ${problem}`, { fix });
}

export function refuseBlockBy(blockBy: string, what: string, known: Iterable<string>): never {
  const names = [...new Set(known)].slice(0, 20).map(quote).join(', ');
  const fix = names ? `Use --block-by with one of ${names}` : 'Give blocks with --locations';
  throw new ServicecutError('bad-argument', `there is no ${quote(blockBy)} among ${what}`, { fix });
}
