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
  Removal,
  RemovalReason,
} from './options.js';
export type { KeyvStore } from './tiered/slow-tier.js';
export { TieredCache, type TieredEntryOptions, type TieredLoader, type TieredOptions } from './tiered/tiered-cache.js';
