// What the store holds for a key. docs/internals/cache-protocols.md explains why it is safe with only get, set and delete.

/** A key, or null for the one source that every entry derives from. To delete that is to clear the store. */
export type Source = string | null;

/** Stands for a source between two of its changes. */
export interface Token {
  readonly id: string;
  /** The id of the source's last change, if that was still noted when the token was made. */
  readonly after: string | null;
  readonly created: number;
  readonly keptUntil: number;
}

/** The note that a delete or a set leaves for a while. A token that was not made after it is void. */
export interface Change {
  readonly id: string;
  readonly time: number;
  /** The cache whose clock that is. */
  readonly by: string;
}

/** A source as an entry saw it: its token's id, and whether it had a value in the store. */
export type Stamp = readonly [source: Source, id: string, hadValue: boolean];

/** A value with its lineage. It counts only while every stamp's id is that of a token. */
export interface StoredEntry {
  /** That of its own key's token. */
  readonly id: string;
  /** All its ancestors, however far up. */
  readonly stamps: readonly Stamp[];
  readonly made: number;
  readonly expires: number | null;
  readonly keptUntil: number;
  /** It came from `set`, and so a load that raced with it must not replace it. */
  readonly isSet: boolean;
  readonly text?: string;
  /** In place of `text`, a value that only the store knows how to keep. */
  readonly value?: unknown;
}

/** How long the store keeps an entry that has no time to live. Without an end, dead entries would stay for ever. */
export const LONGEST_LIFE_MS: number = 30 * 24 * 3_600_000;
export const CHANGE_LIFE_MS: number = 5 * 60_000;
/** How far apart two machines' clocks may be. It matters only for parents that are named late. */
export const CLOCK_SKEW_MS = 1_000;

/**
 * The digit is the version of the stored form. JSON keeps apart keys that a store's encoding would merge, and the
 * braces keep the names of one key on one node of a Redis Cluster.
 */
export function nameOf(kind: 'token' | 'change' | 'entry' | 'witness' | 'trial', source: Source): string {
  return `lineage2:${kind}:{${JSON.stringify(source)}}`;
}

/** Where a 0.1 process keeps a key. Deleting these keeps it from serving what this one has invalidated. */
export function formerNamesOf(key: string): string[] {
  return ['token', 'record'].map((kind) => `lineage1:${kind}:${JSON.stringify(key)}`);
}

export function hasId<Item extends { readonly id: string }>(item: unknown): item is Item {
  return typeof (item as Item | undefined)?.id === 'string';
}
