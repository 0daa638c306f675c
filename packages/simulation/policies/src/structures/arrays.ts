type Numbers = Int32Array | Uint8Array | Uint16Array | Float64Array;

/** The array itself if it is long enough, or else a copy with room to grow. */
export function grown<Array extends Numbers>(array: Array, length: number): Array {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => Array)(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}
