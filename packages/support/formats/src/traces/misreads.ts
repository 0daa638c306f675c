// Signs, in the first lines of a trace, that it would be read as something it is not.

import { refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';

/** How a spreadsheet saves a long number, with most of its digits gone. */
const ROUNDED_NUMBER = /^\d[.,]\d{1,14}E\+\d\d$/;
export const TOTAL: RegExp = /^(grand |sub)?(totals?|sum):?$/i;

export function refuseRoundedKeys(keys: readonly (string | undefined)[]): void {
  const rounded = keys.find((key) => key !== undefined && ROUNDED_NUMBER.test(key));
  if (rounded === undefined) return;
  const problem = `the key ${quote(rounded)} was rounded by a spreadsheet, so different keys may have become one`;
  refuse(undefined, problem, 'Export the keys as text');
}

/** Each line of an indented JSON value would pass for a key. */
export function refuseJsonDocument(sample: readonly string[]): void {
  if (!/^\s*(\[\s*(\{\s*("|$)|$)|\{\s*$)/.test(sample.find((line) => line.trim() !== '') ?? '')) return;
  refuse(undefined, 'this is one JSON value, and a trace has one request a line', "Convert it with jq -c '.[]'");
}
