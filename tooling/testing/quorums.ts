import type { WholeFile } from './shapes.js';

export interface QuorumOptions {
  readonly servers: number;
  /** The relays on each rail. With none, servers hang from the origin. */
  readonly depth: number;
  readonly rails?: number;
  /** The servers of each quorum, which overlaps the next by half. By default one has them all. */
  readonly width?: number;
  /** The share of its servers that a quorum needs. */
  readonly share?: number;
}

/** Quorums of servers that hang from chains of relays. Each server has a demand too, so a certificate needs labels. */
export function quorum({ servers, depth, rails = 1, width = servers, share = 0.5 }: QuorumOptions): WholeFile {
  const file: WholeFile = { version: 1, origin: 'origin', locations: [], links: [], demands: [] };
  const relays = depth * rails;
  for (let relay = 0; relay < relays; relay++) {
    file.locations.push({ id: `r${relay}` });
    file.links.push([relay < rails ? 'origin' : `r${relay - rails}`, `r${relay}`]);
  }
  const ids = Array.from({ length: servers }, (_, server) => `h${server}`);
  ids.forEach((id, server) => {
    file.locations.push({ id });
    file.links.push([relays === 0 ? 'origin' : `r${server % relays}`, id]);
    file.demands.push({ id: `d${server}`, servedBy: [id] });
  });
  const need = Math.max(1, Math.round(share * width));
  for (let first = 0; first + width <= servers; first += Math.ceil(width / 2)) {
    file.demands.push({ id: `q${first}`, servedBy: ids.slice(first, first + width), need });
  }
  return file;
}
