// The hash definition: all that the writer and the checker have in common.
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';

/** What the first line of a chain names as `previous`. */
export const GENESIS: string = '0'.repeat(64);

/** Keeps these hashes apart from any other use of SHA-256, and from other versions of the format. */
const DOMAIN: Uint8Array = Uint8Array.from('servicecut-audit-log/1\n', (letter) => letter.charCodeAt(0));

/** `body` is a line's bytes after `{"hash":"…",` and before its line feed. */
export function hashOf(body: Uint8Array): string {
  return bytesToHex(sha256.create().update(DOMAIN).update(body).digest());
}
