import { isObject, refuse, type Source } from '@servicecut/documents';
import { refuseForeign } from './foreign.js';
import type { NetworkFormat } from './options.js';
import { detectReplicaTable } from './replicas/lists.js';

function detectJson(json: unknown): NetworkFormat {
  if (!isObject(json) || 'origin' in json || 'locations' in json || !Array.isArray(json.nodes)) return 'network';
  return isObject(json.nodes[0]) && 'key' in json.nodes[0] && !('id' in json.nodes[0]) ? 'graphology' : 'node-link';
}

/** Whether a network file is written as YAML, which has its fields at the start of lines. */
export function isYamlNetwork({ head }: Source): boolean {
  return !/^[{[]/.test(head) && /^["']?(origin|locations|links|demands)["']?:(\s|$)/m.test(head);
}

/** Refuses a file that is empty, is known not to be ours, or is JSON that does not parse. */
export function refuseUnreadable(source: Source): void {
  if (source.head === '') refuse(undefined, 'the file is empty', 'Check the step that wrote it');
  refuseForeign(source.text);
  if (/^(\{|\[\s*\{)/.test(source.head)) source.json;
}

/** @param expectsReplicas Whether the options suggest a replica map, which a bare table does not reveal by itself. */
export function detectFormat(source: Source, expectsReplicas: boolean): NetworkFormat {
  const { head } = source;
  refuseUnreadable(source);
  if (head.startsWith('<')) return /<(\w+:)?gexf\b/.test(head) ? 'gexf' : 'graphml';
  if (/^\[\s*(\[\s*)?(\d+\s*[,\]]|")/.test(head.replace(/^[ \t]*(#|%|\/\/).*/gm, '').trimStart()))
    return 'replica-lists';
  // JSON under a comment or a Markdown fence is still JSON, and should be refused as such.
  const firstLine = head.split('\n', 20).find((line) => !/^\s*($|\/\/|\/\*|#|```)/.test(line)) ?? '';
  if (/^\s*(\{|\[\s*([{[\]]|$))/.test(firstLine)) return detectJson(source.json);
  if (isYamlNetwork(source)) return 'network';
  if (/^[ \t]*graph\s*\[/im.test(head)) return 'gml';
  return detectReplicaTable(source.text, expectsReplicas) ?? 'edges';
}
