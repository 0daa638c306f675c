import type { FetchOptions } from '../options.js';
import type { Load } from './loads.js';

/** A slower tier, as the load path sees it. Its own failures come back as a miss, or as a save that did not count. */
export interface Backing<Value> {
  /** Looks for the value before the loader runs, and links the load to the ancestors that the tier knows. */
  open(load: Load<Value>, options: FetchOptions): Promise<Visit<Value>>;
}

export interface Visit<Value> {
  /** The tier's value, if it has a fresh one. */
  readonly found?: Value;
  /** Stores the loader's value. Says whether the fast tier may keep it too. */
  save(value: Value): Promise<boolean>;
  /** If the tier has an expired value, removes it: the loader has found that there is none now. */
  dropStale?(): Promise<void>;
}
