// A budget is an item, and its copies are the pods whose eviction would spend it.
import { counted, someOf } from '@servicecut/errors/internal';
import { COUNTED, type Group, type ReplicaMap } from '../replica-map.js';
import { asksBudgets, nameOf, spends } from './drain.js';
import { type Budget, COMMAND, type Pod } from './export.js';
import { selectPods } from './selectors.js';

/** The eviction API fails on a pod that two budgets select, whatever they allow. */
function addContested(map: ReplicaMap, contested: Map<Pod, Budget[]>): void {
  const groups = new Map<string, Group>();
  for (const [pod, budgets] of contested) {
    const name = budgets.map(nameOf).join(' and ');
    const describe: Group['describe'] = ({ count }) =>
      `${counted(count, 'pod')} can never be evicted, being under the budgets ${name} at once`;
    if (!groups.has(name))
      groups.set(name, { kind: 'budgets', name, need: 1, fixed: true, storesNothing: true, noSpare: false, describe });
    map.item(`pod ${nameOf(pod)}`, groups.get(name) as Group, 1);
    map.hold(map.node(pod.node as string), COUNTED, nameOf(pod));
  }
}

/** Adds the budgets, and returns the pods that spend each. */
export function addBudgets(
  map: ReplicaMap,
  budgets: readonly Budget[],
  pods: readonly Pod[],
): Map<Group, [Budget, Pod[]]> {
  const selected = selectPods(budgets, pods);
  const [firstBudget, contested] = [new Map<Pod, Budget>(), new Map<Pod, Budget[]>()];
  for (const [at, budget] of budgets.entries()) {
    for (const pod of selected[at]) {
      const first = firstBudget.get(pod);
      if (!first) firstBudget.set(pod, budget);
      else if (asksBudgets(pod)) contested.set(pod, [...(contested.get(pod) ?? [first]), budget]);
    }
  }
  const spenders = new Map<Group, [Budget, Pod[]]>();
  const [stale, outdated, unlisted]: number[][] = [[], [], []];
  for (const [at, budget] of budgets.entries()) {
    const { status } = budget;
    const own = selected[at].filter((pod) => asksBudgets(pod) && !contested.has(pod) && spends(pod, budget));
    const group: Group = {
      kind: 'budget',
      name: nameOf(budget),
      need: own.length - (status?.allowed ?? 0),
      storesNothing: true,
      noSpare: status !== undefined && status.expected <= status.desired,
      describe: () => `budget ${nameOf(budget)} would be overdrawn`,
    };
    const item = map.item(group.name, group, own.length);
    for (const pod of own) map.hold(map.node(pod.node as string), COUNTED, nameOf(pod));
    spenders.set(group, [budget, own]);
    if (!status) stale.push(item);
    else if (selected[at].length < status.healthy) unlisted.push(item);
    else if (selected[at].filter(({ ready, deleting }) => ready && !deleting).length < status.healthy)
      outdated.push(item);
  }
  addContested(map, contested);
  const names = (items: number[]): string =>
    `budget ${someOf(
      items.map((item) => map.ids[item]),
      3,
    )}`;
  const again = `Export ${COMMAND} again`;
  if (stale.length > 0)
    map.doubts.push({
      problem: `the status of ${names(stale)} is missing or stale`,
      fix: again,
      nodes: map.holdersOf(stale),
      items: stale,
    });
  if (outdated.length > 0) {
    const nodes = outdated.flatMap((item) =>
      selected[item].flatMap((pod) => (asksBudgets(pod) ? map.node(pod.node as string) : [])),
    );
    map.doubts.push({
      problem: `fewer pods are ready than the status of ${names(outdated)} says`,
      fix: again,
      nodes: new Set(nodes),
    });
  }
  if (unlisted.length > 0)
    map.doubts.push({
      problem: `${names(unlisted)} counts pods that are not listed, and could be on any node`,
      fix: `${again}, with no filter`,
    });
  return spenders;
}
