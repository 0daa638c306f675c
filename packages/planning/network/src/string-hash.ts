/** Unpredictable, so that no file can be written to collide. It never affects a result. */
export const randomSeed = (): number => (Math.random() * 2 ** 32) | 0;

/** A 32-bit hash for open-addressed tables. It is kept small enough for V8 to inline into their hot loops. */
export function hashString(text: string, seed: number): number {
  let hash = seed;
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}
