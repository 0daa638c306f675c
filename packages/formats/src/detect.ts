import { isObject, parseJson, refuse, type Warn } from '@servicecut/documents';
import { groupsOf } from './replicas/ceph.js';
import { SHARD_LINE } from './replicas/elasticsearch.js';
import { assignmentIn, CURRENT_HEADING } from './replicas/kafka.js';
import { detectReplicaTable } from './replicas/lists.js';

/** The formats from which a network can be read. */
export type NetworkFormat =
  | 'network'
  | 'graphml'
  | 'gml'
  | 'gexf'
  | 'graphology'
  | 'node-link'
  | 'edges'
  | 'as-rel'
  | 'replicas'
  | 'replica-lists'
  | 'ceph'
  | 'kafka'
  | 'elasticsearch';

/** A file's text, and its JSON parsed at most once. */
export class Source {
  readonly text: string;
  readonly warn: Warn;
  #json: unknown;

  constructor(text: string, warn: Warn) {
    this.text = text;
    this.warn = warn;
  }

  get json(): unknown {
    // `ceph pg dump` prints a line of its own before or after the JSON.
    const { text } = this;
    const from = /^\s*dumped \w+( in format [\w-]+)?/.exec(text)?.[0].length ?? 0;
    const tail = /dumped \w+( in format [\w-]+)?\s*$/.exec(text.slice(-100))?.[0].length ?? 0;
    const body = text.slice(from, text.length - tail);
    this.#json ??= text.slice(0, 200).includes(CURRENT_HEADING) ? assignmentIn(body, this.warn) : parseJson(body);
    return this.#json;
  }
}

function detectJson(json: unknown): NetworkFormat {
  if (isObject(json) && ('origin' in json || 'locations' in json)) return 'network';
  const groups = groupsOf(json);
  const first = Array.isArray(groups) ? groups[0] : undefined;
  if (isObject(first) && 'pgid' in first) return 'ceph';
  if (isObject(first) && 'shard' in first) return 'elasticsearch';
  if (!isObject(json)) return 'network';
  if ('partitions' in json) return 'kafka';
  if (!Array.isArray(json.nodes)) return 'network';
  if ('stray' in json)
    refuse(
      undefined,
      "this is Ceph's tree, which does not say where anything is stored",
      'Give a pg dump, and this with --tree',
    );
  return isObject(json.nodes[0]) && 'key' in json.nodes[0] && !('id' in json.nodes[0]) ? 'graphology' : 'node-link';
}

/** @param expectsReplicas Whether the options suggest a replica map, which a bare table does not reveal by itself. */
export function detectFormat(source: Source, expectsReplicas: boolean): NetworkFormat {
  const head = source.text.trimStart().slice(0, 1 << 16);
  if (head === '') refuse(undefined, 'the file is empty', 'Check the step that wrote it');
  if (head.startsWith('<')) return /<(\w+:)?gexf\b/.test(head) ? 'gexf' : 'graphml';
  if (/^\[\s*(\[\s*)?[\d"]/.test(head.replace(/^[ \t]*(#|%|\/\/).*/gm, '').trimStart())) return 'replica-lists';
  // JSON under a comment or a Markdown fence is still JSON, and should be refused as such.
  const firstLine = head.split('\n', 20).find((line) => !/^\s*($|\/\/|\/\*|#|```|dumped )/.test(line)) ?? '';
  if (/^\s*[{[]/.test(firstLine) || head.startsWith(CURRENT_HEADING)) return detectJson(source.json);
  if (/^[ \t]*graph\s*\[/im.test(head)) return 'gml';
  if (SHARD_LINE.test(head)) return 'elasticsearch';
  return detectReplicaTable(source.text, expectsReplicas) ?? 'edges';
}
