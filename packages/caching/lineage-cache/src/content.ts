import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import { badArgument, quote, ServicecutError } from '@servicecut/errors';
import { checkEntryOptions, checkParents } from './checks.js';
import type { LineageCache } from './lineage-cache.js';
import type { EntryOptions } from './options.js';

/** What can be addressed by its content. */
export type Content = string | Uint8Array;

/** Says what some content is and where it came from. It is plain JSON, and travels with the content. */
export interface ContentManifest {
  readonly version: 1;
  /** SHA-256, in hex, of the content and the parents. So no entry can be its own ancestor. */
  readonly id: string;
  /** Sorted, each once. */
  readonly parents: readonly string[];
}

/**
 * The manifest of content derived from these parents. Their order does not matter.
 *
 * @example
 * ```js
 * import { manifestOf } from '@servicecut/lineage-cache';
 *
 * const source = manifestOf('# Hello');
 * const page = manifestOf('<h1>Hello</h1>', [source.id]);
 * console.log(page.id.length, page.parents.length); // => 64 1
 * ```
 */
export function manifestOf(content: Content, parents: readonly string[] = []): ContentManifest {
  checkParents(parents);
  const isText = typeof content === 'string';
  if (!isText && !(content instanceof Uint8Array)) throw badArgument('content', 'text or bytes', content);
  const sorted = [...new Set(parents)].sort();
  // JSON ends unmistakably, and keeps apart strings that UTF-8 would merge.
  const hash = sha256
    .create()
    .update(utf8ToBytes(JSON.stringify(['servicecut content 1', sorted, isText ? content : null])));
  return { version: 1, id: bytesToHex((isText ? hash : hash.update(content)).digest()), parents: sorted };
}

/**
 * Stores content under its manifest's id, once it is seen to match. Content that is there already stays, with all that
 * derives from it. Returns the id.
 *
 * @throws `ServicecutError` with code `rejected` if the content or the parents are not those that the id names.
 *
 * @example
 * ```js
 * import { admitContent, LineageCache, manifestOf } from '@servicecut/lineage-cache';
 *
 * const cache = new LineageCache({ max: 100 });
 * const id = admitContent(cache, 'hello', manifestOf('hello'));
 * console.log(cache.get(id)); // => hello
 * ```
 */
export function admitContent<Value extends Content>(
  cache: LineageCache<Value>,
  content: Value,
  manifest: ContentManifest,
  options: Omit<EntryOptions, 'parents'> = {},
): string {
  if (typeof cache?.has !== 'function') throw badArgument('cache', 'a LineageCache', cache);
  checkEntryOptions(options);
  if (manifest?.version !== 1) throw badArgument('manifest.version', '1', manifest?.version);
  const { id, parents } = manifestOf(content, manifest.parents);
  if (id !== manifest.id) {
    throw new ServicecutError('rejected', `the content and parents do not hash to ${quote(manifest.id)}`, {
      rule: 'content-id',
    });
  }
  if (!cache.has(id)) cache.set(id, content, { ...options, parents });
  return id;
}
