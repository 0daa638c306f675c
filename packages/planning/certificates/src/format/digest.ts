import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { type Adjacency, type Network, toAmount } from '@servicecut/network';

const DOMAIN = 'servicecut network 1';

/** Feeds SHA-256 through a buffer, because its cost per call is high. */
class CanonicalWriter {
  readonly #hash = sha256.create();
  readonly #bytes = new Uint8Array(1 << 16);
  readonly #view = new DataView(this.#bytes.buffer);
  #length = 0;

  /** Unsigned LEB128. */
  count(value: number): void {
    if (this.#length > this.#bytes.length - 8) this.#flush();
    let rest = value;
    for (; rest > 0x7f; rest >>>= 7) this.#bytes[this.#length++] = rest | 0x80;
    this.#bytes[this.#length++] = rest;
  }

  amount(value: number): void {
    if (this.#length > this.#bytes.length - 8) this.#flush();
    this.#view.setFloat64(this.#length, value, true);
    this.#length += 8;
  }

  /** UTF-16 code units rather than UTF-8, which would give two ids with lone surrogates the same bytes. */
  text(value: string): void {
    this.count(value.length);
    for (let at = 0; at < value.length; at++) this.count(value.charCodeAt(at));
  }

  finish(): string {
    this.#flush();
    return bytesToHex(this.#hash.digest());
  }

  #flush(): void {
    this.#hash.update(this.#bytes.subarray(0, this.#length));
    this.#length = 0;
  }
}

function orderById(ids: readonly string[]): number[] {
  return Array.from(ids.keys()).sort((a, b) => (ids[a] < ids[b] ? -1 : 1));
}

/** Writes one row as a set of nodes, by their places in id order. */
function writeNodeSet(out: CanonicalWriter, { start, items }: Adjacency, row: number, place: Int32Array): void {
  const places: number[] = [];
  for (let at = start[row]; at < start[row + 1]; at++) places.push(place[items[at]]);
  if (places.length > 1) places.sort((a, b) => a - b);
  for (let at = 0; at < places.length; at++) if (at === 0 || places[at] !== places[at - 1]) out.count(places[at] + 1);
  out.count(0);
}

/**
 * SHA-256 of a network's canonical form, in hex. Order, layout, spelt-out defaults and repeated links do not
 * change it; anything else does. The form is given in docs/certificates.md.
 */
export function networkDigest({ nodes, blocks, links, demands, locationCount }: Network): string {
  const out = new CanonicalWriter();
  const order = orderById(nodes.ids);
  const place = new Int32Array(order.length);
  order.forEach((node, index) => {
    place[node] = index;
  });
  out.text(DOMAIN);
  out.count(order.length);
  for (const node of order) {
    out.text(nodes.ids[node]);
    out.count(node >= locationCount ? 4 : nodes.resident[node] + 2 * nodes.protected[node]);
    if (node < locationCount) {
      out.text(blocks.ids[nodes.block[node]]);
      out.amount(toAmount(nodes.size, nodes.size.units[node]));
      out.amount(toAmount(blocks.cost, blocks.cost.units[nodes.block[node]]));
    }
    writeNodeSet(out, links, node, place);
  }
  out.count(demands.ids.length);
  for (const demand of orderById(demands.ids)) {
    out.text(demands.ids[demand]);
    out.count(demands.protected[demand]);
    out.count(demands.need[demand]);
    out.amount(toAmount(demands.weight, demands.weight.units[demand]));
    writeNodeSet(out, demands.servedBy, demand, place);
  }
  return out.finish();
}
