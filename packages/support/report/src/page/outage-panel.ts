import { toAmount } from '@servicecut/network';
import type { NetworkData } from '../html/network-data.js';
import { grouped } from '../text.js';
import { dataTable } from './data-table.js';
import { counted } from './dom.js';
import type { Outage } from './outage.js';

function someOf(ids: readonly string[], indices: readonly number[]): string {
  const shown = indices
    .slice(0, 5)
    .map((index) => `"${ids[index]}"`)
    .join(', ');
  return indices.length > 5 ? `${shown} and ${grouped(indices.length - 5)} more` : shown;
}

function amountOf({ demands }: NetworkData, units: number): number {
  return toAmount({ units: new Float64Array(), decimals: demands.weight.decimals }, units);
}

/** What evicting the chosen blocks does, in sentences. */
export function outageText(data: NetworkData, chosen: ReadonlySet<number>, outage: Outage): string {
  if (chosen.size === 0) return `Choose a ${data.unit} to see who it cuts off.`;
  const { lost, lostUnits, servedUnits, protectedLocations } = outage;
  const [impact, served] = [lostUnits, servedUnits].map((units) => grouped(amountOf(data, units)));
  const loss = lost.length === 0 ? 'nobody' : `${counted(lost.length, 'demand')}, ${impact} of the ${served} served`;
  const guarded = lost.filter((demand) => data.demands.protected[demand]);
  return [
    `Evicting ${someOf(data.blockIds, [...chosen])} cuts off ${loss}.`,
    guarded.length > 0 && `It cuts off protected demand: ${someOf(data.demands.ids, guarded)}.`,
    protectedLocations.length > 0 && `It removes protected locations: ${someOf(data.nodes.ids, protectedLocations)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Who is cut off: the protected first, then the heaviest. */
export function lostTable(data: NetworkData, { lost }: Outage): HTMLElement {
  const { ids, weight, protected: guarded } = data.demands;
  const rows = lost
    .toSorted((a, b) => guarded[b] - guarded[a] || weight.units[b] - weight.units[a])
    .map((demand) => [ids[demand], amountOf(data, weight.units[demand]), guarded[demand] === 1]);
  return dataTable({ columns: ['demand', 'weight', 'protected'], rows }, { label: 'demands cut off', pageRows: 10 });
}
