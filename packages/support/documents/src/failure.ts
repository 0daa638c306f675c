import { ServicecutError } from '@servicecut/errors';
import { MOST_NESTING } from './limits.js';

/** Told of anything that a reader assumed or passed over. */
export type Warn = (message: string) => void;

export function refuse(place: string | undefined, problem: string, fix: string): never {
  throw new ServicecutError('bad-input', problem, { place, fix });
}

export function refuseNesting(place: string): never {
  throw new ServicecutError('limit', `the file is nested more than ${MOST_NESTING} levels deep`, {
    place,
    fix: 'Check that it is the file you meant',
  });
}

export function placeAt(text: string, offset: number): string {
  let line = 1;
  let lineStart = 0;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) {
    line++;
    lineStart = at + 1;
  }
  return `line ${line}, column ${offset - lineStart + 1}`;
}
