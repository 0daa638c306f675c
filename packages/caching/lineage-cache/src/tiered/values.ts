// A value must be the same from either tier, and JSON would turn a Date into text and a Set into {}.
import { quote, ServicecutError } from '@servicecut/errors';
import { parse, stringify } from 'devalue';
import { nameOf, type StoredEntry } from './layout.js';
import type { KeyvStore } from './options.js';

export type Packed = Pick<StoredEntry, 'text' | 'value'>;

const TRIAL_LIFE_MS = 10_000;
const reducers = {
  Buffer: (value: unknown): false | [string] => !!globalThis.Buffer?.isBuffer(value) && [value.toString('base64')],
};
const revivers = { Buffer: ([text]: [string]): Buffer => Buffer.from(text, 'base64') };

/** Gives an error if the value would not come back as it is. A store with its own serializer is given a try. */
export async function pack(store: KeyvStore, key: string, value: unknown): Promise<Packed | ServicecutError> {
  try {
    return { text: stringify(value, reducers) };
  } catch (cause) {
    if (await survives(store, value)) return { value };
    return new ServicecutError(
      'bad-argument',
      `the value of ${quote(key)} would not come back from the store as it is`,
      {
        fix: 'Cache plain data, without functions or instances of your own classes',
        cause,
      },
    );
  }
}

/** Undefined if the entry is damaged. */
export function unpack({ text, value }: Packed): unknown {
  try {
    return text === undefined ? value : parse(text, revivers);
  } catch {
    return undefined;
  }
}

async function survives(store: KeyvStore, value: unknown): Promise<boolean> {
  const isEqual = globalThis.process?.getBuiltinModule?.('node:util').isDeepStrictEqual ?? Object.is;
  const name = nameOf('trial', crypto.randomUUID());
  try {
    await store.set(name, { value }, TRIAL_LIFE_MS);
    const back = (await store.get(name)) as Packed | undefined;
    await store.delete(name);
    return isEqual(back?.value, value);
  } catch {
    return false;
  }
}
