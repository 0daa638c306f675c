import type { Replica } from '@servicecut/crdt-invalidation';
import type { Behaviour, Bounds } from './options.js';

/** The options of the memory that both caches are built on. */
export type Settings<Value> = Bounds<Value> &
  Omit<Behaviour<Value>, 'replica'> & {
    readonly replica?: Pick<Replica, 'serving' | 'invalidate'>;
    /** It stands in front of a slower tier, so an eviction loses nothing. */
    readonly isFront?: boolean;
  };
