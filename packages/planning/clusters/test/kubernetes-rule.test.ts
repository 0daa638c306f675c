import { readNetwork } from '@servicecut/formats';
import fc from 'fast-check';
import { test } from 'vitest';
import {
  clustersWithStaleBudgets,
  controllerOf,
  isReady,
  LAYOUTS,
  MIRROR,
  NODES,
  selects,
  settledClusters,
  ZONE_LABEL,
  ZONES,
  zoneOf,
} from './kubernetes-clusters.js';
import { type Answer, filesOf, forAll } from './questions.js';

const isFinished = (pod): boolean => ['Succeeded', 'Failed'].includes(pod.status.phase);
const skipsBudgets = (pod): boolean =>
  isFinished(pod) || pod.status.phase === 'Pending' || 'deletionTimestamp' in pod.metadata;
const isStale = ({ metadata, status }): boolean => status.observedGeneration < metadata.generation;

/** The filter of `kubectl drain --ignore-daemonsets --delete-emptydir-data --force`. */
function isDrained(pod): boolean {
  if (controllerOf(pod)?.kind === 'DaemonSet' && !isFinished(pod)) return false;
  return pod.metadata.annotations?.[MIRROR] === undefined;
}

/** One request to the eviction API, which spends from `allowed`. */
function evict(pod, budgets, allowed: Map<unknown, number>): 'evicted' | 'refused' | 'stale' {
  if (skipsBudgets(pod)) return 'evicted';
  const [budget, second] = budgets.filter((candidate) => selects(candidate, pod));
  if (second) return 'refused';
  if (!budget) return 'evicted';
  if (!isReady(pod)) {
    const { currentHealthy, desiredHealthy } = budget.status;
    if (budget.spec.unhealthyPodEvictionPolicy === 'AlwaysAllow') return 'evicted';
    if (currentHealthy >= desiredHealthy && desiredHealthy > 0) return 'evicted';
  }
  if (isStale(budget)) return 'stale';
  if (allowed.get(budget) === 0) return 'refused';
  allowed.set(budget, allowed.get(budget) - 1);
  return 'evicted';
}

/** Safe if every eviction is granted at the first try. */
function drain({ pods, budgets }, nodes: string[]): Answer | Answer[] {
  const allowed = new Map<unknown, number>(budgets.map((budget) => [budget, budget.status.disruptionsAllowed]));
  const present = pods.filter((pod) => nodes.includes(pod.spec.nodeName));
  const outcomes = present.filter(isDrained).map((pod) => evict(pod, budgets, allowed));
  if (outcomes.includes('refused')) return 'unsafe';
  if (outcomes.includes('stale')) return 'cannot-tell';
  const nearStale = present.some((pod) => budgets.some((budget) => isStale(budget) && selects(budget, pod)));
  return nearStale ? ['safe', 'cannot-tell'] : 'safe';
}

const read = (cluster, options = {}) => readNetwork(filesOf(LAYOUTS['one JSON file'](cluster)), options);

test.each(Object.entries(LAYOUTS))('a drain is safe if it finishes at once, from %s', (_, render) => {
  forAll({ cluster: settledClusters, order: fc.nat() }, ({ cluster, order }, tally) => {
    tally.compare(readNetwork(filesOf(render(cluster), order)), NODES, (nodes) => drain(cluster, nodes));
  });
});

test('the same holds over enough clusters to meet the rare pods and budgets', () => {
  forAll(
    { cluster: settledClusters },
    ({ cluster }, tally) => tally.compare(read(cluster), NODES, (nodes) => drain(cluster, nodes)),
    ['safe', 'unsafe'],
    1,
  );
});

test('a label groups the nodes', () => {
  forAll({ cluster: settledClusters }, ({ cluster }, tally) => {
    tally.compare(read(cluster, { blockBy: ZONE_LABEL }), ZONES, (zones) =>
      drain(
        cluster,
        NODES.filter((node) => zones.includes(zoneOf(node))),
      ),
    );
  });
});

test('a stale budget leaves its own nodes in doubt, and no others', () => {
  forAll(
    { cluster: clustersWithStaleBudgets },
    ({ cluster }, tally) => tally.compare(read(cluster), NODES, (nodes) => drain(cluster, nodes)),
    ['safe', 'unsafe', 'cannot-tell'],
  );
});

test('an export without budgets may have left them out', () => {
  forAll(
    { cluster: settledClusters },
    ({ cluster }, tally) => {
      const atStake = cluster.pods.filter((pod) => isDrained(pod) && !skipsBudgets(pod));
      tally.compare(read({ ...cluster, budgets: [] }), NODES, (nodes) =>
        atStake.some((pod) => nodes.includes(pod.spec.nodeName)) ? 'cannot-tell' : ['safe', 'cannot-tell'],
      );
    },
    ['cannot-tell'],
  );
});

test('the network file gives the same answers', () => {
  forAll({ cluster: fc.oneof(settledClusters, clustersWithStaleBudgets) }, ({ cluster }, tally) => {
    for (const remove of [false, true]) tally.compareWithFile(read(cluster), NODES, { remove });
  });
});
