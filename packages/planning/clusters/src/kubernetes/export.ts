// "kubectl get nodes,pods,pdb -A", reduced to what a drain depends on.
import { isObject, type JsonObject, listAt, parseYaml, refuse, type Source } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import { EXPORT_AGAIN } from '../exports.js';

export const COMMAND = '"kubectl get nodes,pods,pdb -A -o json"';

export type Labels = Readonly<Record<string, unknown>>;

export interface KubeNode {
  readonly name: string;
  readonly labels: Labels;
  readonly ready: boolean;
  readonly cordoned: boolean;
}

export interface Pod {
  readonly namespace: string;
  readonly name: string;
  readonly labels: Labels;
  readonly node: string | undefined;
  readonly phase: unknown;
  readonly ready: boolean;
  readonly deleting: boolean;
  /** The kind of its controller. */
  readonly controller: string | undefined;
  readonly mirror: boolean;
  readonly emptyDir: boolean;
}

export interface Budget {
  readonly namespace: string;
  readonly name: string;
  /** Undefined if it selects nothing. */
  readonly selector: JsonObject | undefined;
  readonly alwaysAllowUnhealthy: boolean;
  /** Undefined if the controller has not caught up with the budget's spec. */
  readonly status?: {
    readonly expected: number;
    readonly healthy: number;
    readonly desired: number;
    readonly allowed: number;
  };
}

export interface KubeExport {
  readonly nodes: KubeNode[];
  readonly pods: Pod[];
  readonly budgets: Budget[];
  /** The kind of which it is a list with nothing in it, or `List` if it does not say. */
  emptyList?: string;
  /** It is one page of a longer list. */
  partial?: boolean;
}

const NOTHING: JsonObject = Object.freeze({});
const objectOr = (value: unknown): JsonObject => (isObject(value) ? value : NOTHING);
const listOr = (value: unknown): (JsonObject | null)[] => (Array.isArray(value) ? value : []);

function isReady({ conditions }: JsonObject): boolean {
  // YAML that was edited by hand may have lost the quotes around True.
  for (const each of listOr(conditions))
    if (each?.type === 'Ready') return each.status === 'True' || each.status === true;
  return false;
}

function podOf(name: string, metadata: JsonObject, spec: JsonObject, status: JsonObject): Pod {
  const owner = listOr(metadata.ownerReferences).find((each) => each?.controller === true);
  // kubectl leaves only the built-in DaemonSet's pods alone, and evicts those of any other of that name.
  const isForeign = owner?.kind === 'DaemonSet' && !/^(apps|extensions)\//.test(String(owner.apiVersion ?? 'apps/'));
  return {
    namespace: String(metadata.namespace ?? 'default'),
    name,
    labels: objectOr(metadata.labels),
    node: spec.nodeName ? String(spec.nodeName) : undefined,
    phase: status.phase,
    ready: isReady(status),
    deleting: Boolean(metadata.deletionTimestamp),
    controller: owner ? (isForeign ? String(owner.apiVersion) : String(owner.kind)) : undefined,
    mirror: objectOr(metadata.annotations)['kubernetes.io/config.mirror'] !== undefined,
    emptyDir: listOr(spec.volumes).some((volume) => volume?.emptyDir !== undefined),
  };
}

function budgetOf(
  name: string,
  { apiVersion }: JsonObject,
  metadata: JsonObject,
  spec: JsonObject,
  status: JsonObject,
): Budget {
  const selector = isObject(spec.selector) ? spec.selector : undefined;
  const isEmpty = Object.keys(objectOr(selector?.matchLabels)).length + listOr(selector?.matchExpressions).length === 0;
  const figures = [status.expectedPods, status.currentHealthy, status.desiredHealthy, status.disruptionsAllowed];
  const [expected, healthy, desired, allowed] = figures as number[];
  const isCurrent =
    figures.every(Number.isInteger) && Number(status.observedGeneration ?? 0) >= Number(metadata.generation ?? 0);
  return {
    namespace: String(metadata.namespace ?? 'default'),
    name,
    selector: isEmpty && apiVersion === 'policy/v1beta1' ? undefined : selector,
    alwaysAllowUnhealthy: spec.unhealthyPodEvictionPolicy === 'AlwaysAllow',
    status: isCurrent ? { expected, healthy, desired, allowed: Math.max(0, allowed) } : undefined,
  };
}

function addObject(found: KubeExport, object: unknown, listed: string | undefined, at: number): void {
  const entry = isObject(object)
    ? object
    : refuse(`items[${at}]`, `expected an object, found ${quote(object)}`, EXPORT_AGAIN);
  // The API's own lists name the kind once, for all their items.
  const kind = entry.kind ?? listed ?? refuse(`items[${at}]`, 'it has no kind', EXPORT_AGAIN);
  if (kind !== 'Pod' && kind !== 'Node' && kind !== 'PodDisruptionBudget') return;
  const [metadata, spec, status] = [objectOr(entry.metadata), objectOr(entry.spec), objectOr(entry.status)];
  const name = metadata.name ? String(metadata.name) : refuse(`items[${at}]`, `the ${kind} has no name`, EXPORT_AGAIN);
  if (kind === 'PodDisruptionBudget') found.budgets.push(budgetOf(name, entry, metadata, spec, status));
  else if (kind === 'Node') {
    const ready = !status.conditions || isReady(status);
    found.nodes.push({ name, labels: objectOr(metadata.labels), ready, cordoned: spec.unschedulable === true });
  } else if (status === NOTHING)
    refuse(`items[${at}]`, `pod ${quote(name)} has no status`, 'Export it from the cluster with "kubectl get"');
  else found.pods.push(podOf(name, metadata, spec, status));
}

export function kubernetesFromJson(json: unknown): KubeExport | undefined {
  const isResource = (value: unknown): boolean =>
    isObject(value) && typeof value.kind === 'string' && ('metadata' in value || 'items' in value);
  if (!isResource(Array.isArray(json) ? json[0] : json)) return undefined;
  const { kind, items, metadata } = Array.isArray(json)
    ? ({ kind: 'List', items: json } as JsonObject)
    : (json as JsonObject);
  const isList = String(kind).endsWith('List');
  const objects = isList ? listAt(items ?? [], 'items') : [json];
  const found: KubeExport = {
    nodes: [],
    pods: [],
    budgets: [],
    partial: isList && Boolean(objectOr(metadata).continue),
  };
  const listed = (isList && String(kind).slice(0, -'List'.length)) || undefined;
  for (let at = 0; at < objects.length; at++) addObject(found, objects[at], listed, at);
  if (objects.length === 0) found.emptyList = listed ?? 'List';
  return found;
}

export function kubernetesFromText({ head, text }: Source): KubeExport[] | undefined {
  if (!/^(apiVersion|kind): +["']?[\w./]+["']?\s*$/m.test(head)) return undefined;
  // Lists that were joined end to end have nothing between them.
  const documents = parseYaml(text.replace(/^(?=apiVersion: v1\r?\nitems:)/gm, '---\n'));
  // kubectl writes the kind after the items, so a file that was cut short has none.
  return documents.map(
    (document) =>
      kubernetesFromJson(document) ?? refuse(undefined, 'the YAML has no kind, so it looks cut off', EXPORT_AGAIN),
  );
}
