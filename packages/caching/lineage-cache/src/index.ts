export { admitContent, type Content, type ContentManifest, manifestOf } from './content.js';
export { LineageCache } from './lineage-cache.js';
export type {
  Behaviour,
  Bounds,
  CacheStats,
  CascadeOptions,
  EntryOptions,
  FetchOptions,
  LineageOptions,
  LoadContext,
  Loader,
  MemoizeOptions,
  Removal,
  RemovalReason,
  Staleness,
} from './options.js';
export type { KeyvStore, TieredEntryOptions, TieredLoader, TieredOptions, TieredStats } from './tiered/options.js';
export { TieredCache } from './tiered/tiered-cache.js';
