// In the fast tier an entry's parents are never other entries, but names for its key, its ancestors' keys, and the
// versions of each. So a demotion takes nothing along, while a deletion or a version found gone takes all it should.
import type { Stamp } from './slow-tier.js';

export const entryName = (key: string): string => `entry:${key}`;
export const keyOfEntry = (name: string): string => name.slice(entryName('').length);
export const keyName = (key: string): string => `key:${key}`;
export const versionName = ([, id]: Stamp): string => `version:${id}`;
export const namesOf = (stamps: readonly Stamp[]): string[] =>
  stamps.flatMap((stamp) => [keyName(stamp[0]), versionName(stamp)]);
