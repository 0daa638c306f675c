import { quote } from '@servicecut/errors';
import { someOf } from '@servicecut/errors/internal';
import type { Place } from '../cluster.js';
import { refuseBlockBy, refuseIncomplete, refuseMismatch } from '../exports.js';
import { type Group, type Outlook, ReplicaMap } from '../replica-map.js';
import type { Choices, Named, System } from '../system.js';
import { addBudgets } from './budgets.js';
import { budgetOutlook, drainAssumptions, isDrained, isFinished, nameOf } from './drain.js';
import {
  type Budget,
  COMMAND,
  type KubeExport,
  type KubeNode,
  kubernetesFromJson,
  kubernetesFromText,
  type Pod,
} from './export.js';

type Part = Named<KubeExport>;

/** An object may be in two files, if it is the same in both. One file never repeats one, unless it is several joined. */
function joined<Entry>(
  parts: readonly Part[],
  listOf: (part: Part) => Entry[],
  idOf: (entry: Entry) => string,
): Entry[] {
  const listings = parts.filter((part) => listOf(part).length > 0);
  if (listings.length === 1) return listOf(listings[0]);
  const found = new Map<string, Entry>();
  for (const entry of listings.flatMap(listOf)) {
    const earlier = found.get(idOf(entry));
    if (earlier && JSON.stringify(earlier) !== JSON.stringify(entry))
      refuseMismatch(
        listings.map(({ file }) => file),
        `${quote(idOf(entry))} is listed twice, and differently`,
      );
    found.set(idOf(entry), entry);
  }
  return [...found.values()];
}

function placeOf({ labels, ready, cordoned }: KubeNode): Place {
  const zone = labels['topology.kubernetes.io/zone'] ?? labels['failure-domain.beta.kubernetes.io/zone'];
  return { zone: zone ? String(zone) : undefined, trouble: ready ? (cordoned ? 'cordoned' : undefined) : 'not ready' };
}

function addNodes(map: ReplicaMap, nodes: readonly KubeNode[], { blockBy, warn }: Choices): void {
  for (const { name, labels } of nodes) {
    const label = blockBy !== undefined && Object.hasOwn(labels, blockBy) ? String(labels[blockBy]) : undefined;
    map.nodes[map.node(name)].block = label || undefined;
  }
  map.listsEveryNode = nodes.length > 0;
  map.places = (): Place[] => {
    const places = new Map(nodes.map((node) => [node.name, placeOf(node)]));
    return map.nodes.map(({ id }) => places.get(id) ?? {});
  };
  const unready = nodes.filter(({ ready }) => !ready).map(({ name }) => name);
  if (unready.length > 0)
    warn(`a drain waits for pods to end, which they cannot on a node that is not ready: ${someOf(unready)}`);
  if (blockBy === undefined || map.nodes.some(({ block }) => block)) return;
  if (nodes.length === 0) refuseIncomplete("no export gives the nodes' labels", 'Add "kubectl get nodes -o json"');
  refuseBlockBy(
    blockBy,
    "the nodes' labels",
    nodes.flatMap(({ labels }) => Object.keys(labels)),
  );
}

/** The pods on each node. */
function placePods(map: ReplicaMap, pods: readonly Pod[]): Pod[][] {
  const podsOn: Pod[][] = [];
  for (const pod of pods) {
    if (pod.node === undefined || isFinished(pod)) continue;
    const node = map.find(pod.node) ?? map.holderOf(pod.node, nameOf(pod), 'the list of nodes');
    podsOn[node] ??= [];
    podsOn[node].push(pod);
    map.nodes[node].occupied ||= isDrained(pod);
  }
  return podsOn;
}

function doubtExports(map: ReplicaMap, parts: readonly Part[], pods: readonly Pod[], budgets: readonly Budget[]): void {
  const isEmpty = (kind: string): boolean => parts.some(({ emptyList }) => emptyList === kind);
  if (parts.some(({ partial }) => partial))
    map.doubts.push({ problem: 'a list is only one page of several', fix: `Export ${COMMAND}` });
  if (pods.length === 0 && !isEmpty('Pod'))
    map.doubts.push({ problem: 'no export lists a pod', fix: `Export ${COMMAND}` });
  else if (budgets.length === 0 && !isEmpty('PodDisruptionBudget') && !isEmpty('List')) {
    const fix = 'Add "kubectl get pdb -A -o json" as a file of its own, even if its list is empty';
    map.doubts.push({
      problem: 'no export lists a disruption budget',
      fix,
      nodes: [...map.nodes.keys()].filter((node) => map.nodes[node].occupied),
    });
  }
  if (pods.length > 0 && !pods.some(({ namespace }) => namespace === 'kube-system'))
    map.assumptions.push('The pods listed are taken to be those of every namespace, although none is in kube-system.');
  map.assumptions.push(
    "Only disruption budgets are checked: not etcd's quorum, nor whether evicted pods fit elsewhere.",
  );
}

function combine(parts: Part[], choices: Choices): ReplicaMap {
  const nodes = joined(
    parts,
    (part) => part.nodes,
    ({ name }) => name,
  );
  const [pods, budgets] = [joined(parts, (part) => part.pods, nameOf), joined(parts, (part) => part.budgets, nameOf)];
  if (nodes.length + pods.length === 0) refuseIncomplete('no export lists a node or a pod', `Export ${COMMAND}`);
  const map = new ReplicaMap(choices.weightBy);
  addNodes(map, nodes, choices);
  const podsOn = placePods(map, pods);
  const spenders = addBudgets(map, budgets, pods);
  doubtExports(map, parts, pods, budgets);
  const usable = nodes.filter(({ ready, cordoned }) => ready && !cordoned).map(({ name }) => map.node(name));
  const budgetsOn: Group[][] = map.nodes.map(() => []);
  map.outlook = (going, objecting, down): Outlook => {
    const isOut = (node: number): boolean => going.has(node) || down.has(node);
    const roomIsLeft = nodes.length === 0 || !usable.every(isOut);
    const clauses = new Map<Group, string>();
    let [waits, never] = [objecting.length > 0, objecting.some((group) => !spenders.has(group))];
    const overruled: string[] = [];
    // The drain obeys every budget, even one that --need or --allow-no-spare has set aside.
    for (const group of new Set([...going].flatMap((node) => budgetsOn[node]))) {
      const [budget, own] = spenders.get(group) as [Budget, Pod[]];
      const leaving = own.filter(({ node }) => isOut(map.node(node as string)));
      if (leaving.length <= (budget.status?.allowed ?? 0)) continue;
      const outlook = budgetOutlook(budget, leaving, roomIsLeft);
      const gone = leaving.filter(({ node }) => down.has(map.node(node as string))).length;
      clauses.set(group, gone > 0 ? `${outlook.clause} (counting ${gone} on nodes that are down)` : outlook.clause);
      if (!objecting.includes(group)) overruled.push(group.name);
      [waits, never] = [true, never || outlook.never];
    }
    const assumptions = drainAssumptions([...going].flatMap((node) => podsOn[node] ?? []));
    if (overruled.length > 0)
      assumptions.push(
        `Kubernetes still enforces budget ${someOf(overruled)}: relax it, or drain with --disable-eviction.`,
      );
    return { drain: never ? 'never' : waits ? 'waits' : 'at-once', clauses, assumptions };
  };
  for (const [item, group] of map.groupOf.entries())
    if (spenders.has(group))
      for (let copy = map.start[item]; copy < map.start[item + 1]; copy++) budgetsOn[map.holder[copy]].push(group);
  return map;
}

export const kubernetes: System<KubeExport> = {
  name: 'kubernetes',
  title: 'Kubernetes',
  item: 'budget',
  fromJson: kubernetesFromJson,
  fromText: kubernetesFromText,
  combine,
};
