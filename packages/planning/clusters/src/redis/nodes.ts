// "CLUSTER NODES": id ip:port@bus[,hostname] flags master ping pong epoch link slots...
import { refuse, type Source } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import { EXPORT_AGAIN, forEachLine } from '../exports.js';

export const SLOT_COUNT = 16384;

export interface RedisNode {
  readonly id: string;
  /** `address:port` */
  readonly name: string;
  readonly host: string;
  readonly flags: readonly string[];
  /** The id of the node that it replicates. */
  readonly master: string | undefined;
  readonly connected: boolean;
  readonly slots: readonly (readonly [first: number, last: number])[];
  /** The nodes to and from which it is moving slots. Only the node that was asked shows these. */
  readonly migratesTo: readonly string[];
  readonly imports: boolean;
}

export interface RedisExport {
  readonly nodes: RedisNode[];
}

const ROW =
  /^\s*"?([\da-f]{40})\s+(\S*):(\d+)(?:[@,]\S*)?\s+(\S+)\s+(-|[\da-f]{40})\s+\d+\s+\d+\s+\d+\s+(connected|disconnected)\b(.*)$/m;

function nodeOf([, id, host, port, flags, master, link, rest]: RegExpExecArray, place: string): RedisNode {
  const entries = rest.match(/[^\s"]+/g) ?? [];
  const slots = entries
    .filter((entry) => !entry.startsWith('['))
    .map((entry): [number, number] => {
      const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(entry) ?? [];
      const fits = Number(first) <= Number(last) && Number(last) < SLOT_COUNT;
      return fits
        ? [Number(first), Number(last)]
        : refuse(place, `expected slots, found ${quote(entry)}`, EXPORT_AGAIN);
    });
  return {
    id,
    // A node whose address was lost shows ":0".
    name: port === '0' ? id : `${host}:${port}`,
    host,
    flags: flags.split(','),
    master: master === '-' ? undefined : master,
    connected: link === 'connected',
    slots,
    migratesTo: entries.flatMap((entry) => /->-([\da-f]{40})/.exec(entry)?.[1] ?? []),
    imports: entries.some((entry) => entry.includes('-<-')),
  };
}

export function redisFromText({ head, text }: Source): RedisExport[] | undefined {
  if (!ROW.test(head)) return undefined;
  // Each view starts again with a node that has been seen.
  const views = [new Map<string, RedisNode>()];
  forEachLine(text, (line, number) => {
    const row = ROW.exec(line);
    if (!row && /[\da-f]{20}|^\s*[\d\s-]+$/.test(line))
      refuse(`line ${number}`, `expected a node, found ${quote(line.trim())}`, EXPORT_AGAIN);
    if (!row) return;
    if (views[views.length - 1].has(row[1])) views.push(new Map());
    views[views.length - 1].set(row[1], nodeOf(row, `line ${number}`));
  });
  return views.map((view) => ({ nodes: [...view.values()] }));
}
