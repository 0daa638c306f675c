import type { NatMap, Redis } from 'ioredis';
import type { Dial } from './connection.js';

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

export interface Node {
  readonly name: string;
  readonly dial: Dial;
}

/** The servers whose word on the primary counts. */
export interface Roll {
  readonly witnesses: readonly Node[];
  /** How many there are, which is fewer than are listed if one has two addresses. */
  readonly size: number;
}

export interface Vote {
  readonly voter: string;
  readonly primary: Node;
}

/** How Sentinel or Cluster is asked about the primary. */
export interface Topology {
  seeds(): Promise<readonly Node[]>;
  roll(client: Redis): Promise<Roll>;
  vote(client: Redis): Promise<Vote>;
}

export function nameOf({ host, port }: { host?: string | undefined; port?: number | undefined }): string {
  return `${host}:${port}`;
}

export function distinct(nodes: readonly Node[]): Node[] {
  return [...new Map(nodes.map((node) => [node.name, node])).values()];
}

/** Where an address that a server announces is reached from here. */
export function reachable(announced: Endpoint, natMap: NatMap | undefined): Endpoint {
  const name = nameOf(announced);
  return (typeof natMap === 'function' ? natMap(name) : natMap?.[name]) ?? announced;
}
