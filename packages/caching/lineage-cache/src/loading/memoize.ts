import { badArgument } from '@servicecut/errors';
import { checkFetchOptions, checkKey, checkParents } from '../checks.js';
import type { MemoizeOptions } from '../options.js';
import type { Fetcher } from './fetcher.js';
import { MEMOIZED } from './loads.js';

export function memoized<Value, Args extends unknown[], Result extends Value>(
  fetcher: Fetcher<Value>,
  make: (...args: Args) => Result | Promise<Result>,
  options: MemoizeOptions<Args>,
): (...args: Args) => Promise<Result> {
  if (typeof make !== 'function') throw badArgument('memoize', 'a function', make);
  if (typeof options?.key !== 'function')
    throw badArgument('key', 'a function from the arguments to a key', options?.key);
  const { key: keyOf, parents, ...rest } = options;
  const shared = { ...rest, discoverParents: true, [MEMOIZED]: true };
  checkFetchOptions(shared);
  if (parents !== undefined && typeof parents !== 'function') checkParents(parents);
  return async function (this: unknown, ...args: Args): Promise<Result> {
    const key = keyOf(...args);
    checkKey(key);
    const value = fetcher.hit(key);
    if (value !== undefined) return value as Result;
    const own = { ...shared, parents: typeof parents === 'function' ? parents(...args) : parents };
    return fetcher.miss(key, () => make.apply(this, args), own) as Promise<Result>;
  };
}
