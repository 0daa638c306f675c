import { ServicecutError } from '@servicecut/errors';
import yaml from 'js-yaml';
import { refuse, refuseNesting } from './failure.js';
import { MOST_NESTING } from './limits.js';

/** Values that aliases may add, beyond one for each character of the text. */
const MOST_ALIASED = 1e7;

/** An alias repeats a whole value, so a short text can stand for a huge or an endless one. */
function checkExpansion(documents: unknown[], most: number): void {
  let level: unknown[] = documents;
  for (let depth = 0, count = 0; level.length > 0; depth++) {
    if (depth > MOST_NESTING) refuseNesting('an alias');
    const next: unknown[] = [];
    for (const value of level) {
      const members = Object.values(value ?? {});
      count += members.length;
      if (count > most) throw new ServicecutError('limit', 'its aliases repeat too much', { fix: 'Save it as JSON' });
      for (const member of members) if (typeof member === 'object') next.push(member);
    }
    level = next;
  }
}

/** The documents of a YAML text, with JSON's types alone: a date or a `no` stays text. */
export function parseYaml(text: string): unknown[] {
  // js-yaml has both `types` and `maxDepth`, but its declarations lack them.
  const { merge } = (yaml as unknown as { types: { merge: yaml.Type } }).types;
  const options = { schema: yaml.CORE_SCHEMA.extend({ implicit: [merge] }), maxDepth: MOST_NESTING };
  let documents: unknown[];
  try {
    documents = yaml.loadAll(text, null, options);
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    const place = error.mark && `line ${error.mark.line + 1}, column ${error.mark.column + 1}`;
    if (/maxDepth/.test(error.reason)) refuseNesting(place);
    return refuse(place, `invalid YAML (${error.reason})`, 'Correct it, or export it again');
  }
  const filled = documents.filter((document) => document !== null && document !== undefined);
  if (text.includes('*')) checkExpansion(filled, text.length + MOST_ALIASED);
  return filled;
}
