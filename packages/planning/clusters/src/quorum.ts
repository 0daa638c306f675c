import { COUNTED, type Group, type ReplicaMap } from './replica-map.js';

/** Adds a control quorum as one more item: a majority of `seats` must stay, of the voters that are there now. */
export function addQuorum(map: ReplicaMap, name: string, seats: number, voters: Iterable<number>): void {
  const need = Math.floor(seats / 2) + 1;
  const group: Group = {
    kind: 'quorum',
    name,
    need,
    fixed: true,
    storesNothing: true,
    describe: ({ reason, left }) =>
      reason === 'short'
        ? `the ${name} have no majority even now, and would be down to ${left} of ${seats}`
        : `the ${name} would lose their majority: ${left} of ${seats} would be left, and ${need} must be`,
  };
  map.item(`quorum of ${name}`, group, seats);
  for (const node of voters) map.hold(node, COUNTED);
}

export function assumeNoQuorum(map: ReplicaMap, name: string, command: string): void {
  map.assumptions.push(
    `No export shows the ${name}, so this is about the data alone. To count them, add "${command}".`,
  );
}
