// Which pods "kubectl drain" evicts, and what the eviction API then does with each.
import { counted, someOf } from '@servicecut/errors/internal';
import type { Budget, Pod } from './export.js';

export const nameOf = ({ namespace, name }: Pod | Budget): string => `${namespace}/${name}`;

export const isFinished = ({ phase }: Pod): boolean => phase === 'Succeeded' || phase === 'Failed';

/** A pod that would be lost or moved by a drain. Those of DaemonSets, and mirror pods, are left alone. */
export const isDrained = (pod: Pod): boolean =>
  pod.node !== undefined && !isFinished(pod) && !pod.mirror && pod.controller !== 'DaemonSet';

/** Whether its eviction looks at budgets at all. */
export const asksBudgets = (pod: Pod): boolean => isDrained(pod) && pod.phase !== 'Pending' && !pod.deleting;

/** Whether its eviction takes one of the disruptions that its only budget allows. */
export function spends(pod: Pod, { alwaysAllowUnhealthy, status }: Budget): boolean {
  if (pod.ready || !status) return pod.ready || !alwaysAllowUnhealthy;
  return !alwaysAllowUnhealthy && !(status.healthy >= status.desired && status.desired > 0);
}

/** Why evicting these pods of a budget does not finish at once, and whether it ever can. */
export function budgetOutlook(
  budget: Budget,
  leaving: readonly Pod[],
  roomIsLeft: boolean,
): { never: boolean; clause: string } {
  const name = `budget ${nameOf(budget)}`;
  if (!budget.status) return { never: false, clause: `${name} refuses evictions until its status is up to date` };
  const { expected, healthy, desired, allowed } = budget.status;
  const asked = `${name} allows ${counted(allowed, 'disruption')}, and ${counted(leaving.length, 'pod')} would go`;
  const never = (why: string): { never: true; clause: string } => ({ never: true, clause: `${asked}; ${why}` });
  const spare = expected - desired;
  if (expected === 0) return never('it counts no pods, so it will never allow any');
  if (spare <= 0) return never(`it wants ${desired} of ${expected} healthy, so it will never allow any`);
  if (leaving.filter(({ controller }) => !controller).length > spare)
    return never('they have no controller to replace them');
  if (!roomIsLeft && leaving.length > spare) return never('no node is left for their replacements');
  const awaited =
    allowed === 0 && healthy < expected
      ? `its other pods to be ready (${healthy} of ${expected} are)`
      : 'replacements to be ready';
  return { never: false, clause: `${asked}; it waits for ${awaited}` };
}

/** The flags that kubectl would ask for before draining nodes with these pods, and what each gives up. */
export function drainAssumptions(pods: readonly Pod[]): string[] {
  const some = (wanted: (pod: Pod) => boolean, say: (names: string) => string): string[] => {
    const names = pods.filter(wanted).map(nameOf);
    return names.length > 0 ? [say(someOf(names, 3))] : [];
  };
  return [
    ...some(
      (pod) => isDrained(pod) && pod.emptyDir,
      (names) => `The drain needs --delete-emptydir-data, which loses the local data of ${names}.`,
    ),
    ...some(
      (pod) => isDrained(pod) && !pod.controller,
      (names) => `The drain needs --force, and nothing will replace ${names}.`,
    ),
    ...some(
      (pod) => !isDrained(pod) && !isFinished(pod),
      (names) => `The drain leaves DaemonSet and mirror pods alone, but they stop if the node does: ${names}.`,
    ),
  ];
}
