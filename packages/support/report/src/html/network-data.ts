import { findIndices, type Network } from '@servicecut/network';

/** A network, and an answer about it. */
export interface NetworkReport {
  readonly title: string;
  /** The answer, in a sentence or two. */
  readonly verdict: string;
  readonly network: Network;
  /** The price of each candidate block on its own, as `rank` gives them. */
  readonly blocks: readonly {
    readonly id: string;
    readonly size: number;
    readonly impact: number;
    readonly admissible: boolean;
  }[];
  /** The blocks that the answer evicts. */
  readonly evict: readonly string[];
  /** What to call a block; `location` suits a network from `blockPerLocation`. */
  readonly unit?: 'block' | 'location';
}

/** The same shape with plain arrays, as JSON gives it back. */
type Plain<T> = T extends Int32Array | Uint8Array | Float64Array
  ? readonly number[]
  : T extends readonly string[] | number
    ? T
    : { readonly [Field in keyof T]: Plain<T[Field]> };

/** What the page is given. Blocks are named by index, and the prices are in the order of `candidates`. */
export interface NetworkData {
  readonly unit: string;
  readonly locationCount: number;
  readonly nodes: Plain<Omit<Network['nodes'], 'size'>>;
  readonly links: Plain<Network['links']>;
  readonly demands: Plain<Network['demands']>;
  readonly blockIds: readonly string[];
  readonly candidates: readonly number[];
  readonly size: readonly number[];
  readonly impact: readonly number[];
  readonly admissible: readonly boolean[];
  readonly evict: readonly number[];
}

function plain<T>(value: T): Plain<T> {
  if (ArrayBuffer.isView(value)) return Array.from(value as unknown as Int32Array) as unknown as Plain<T>;
  if (typeof value !== 'object' || Array.isArray(value)) return value as Plain<T>;
  return Object.fromEntries(Object.entries(value as object).map(([name, field]) => [name, plain(field)])) as Plain<T>;
}

/** Reduces a report to what its page needs. */
export function networkData({ network, blocks, evict, unit = 'block' }: NetworkReport): NetworkData {
  const { size: _size, ...nodes } = network.nodes;
  return {
    unit,
    locationCount: network.locationCount,
    nodes: plain(nodes),
    links: plain(network.links),
    demands: plain(network.demands),
    blockIds: network.blocks.ids,
    candidates: findIndices(
      network,
      'block',
      blocks.map(({ id }) => id),
    ),
    size: blocks.map(({ size }) => size),
    impact: blocks.map(({ impact }) => impact),
    admissible: blocks.map(({ admissible }) => admissible),
    evict: findIndices(network, 'block', evict),
  };
}
