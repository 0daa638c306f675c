import { badArgument } from '@servicecut/errors';
import { checkNetwork } from '@servicecut/network/internal';
import { clusterSections } from '../cluster/sections.js';
import script from '../page/network-page.ts?page';
import { moreReasons } from './answer.js';
import { PICTURES, pageOf, TOOLS } from './document.js';
import { type NetworkReport, networkData } from './network-data.js';
import { plainTable } from './plain-table.js';
import { evictionOf, scheduleOf } from './schedule.js';

/**
 * A self-contained HTML page about a network. A replica map is drawn as a cluster, with no script. The page of any
 * other network holds all of it, and shows what any eviction cuts off.
 *
 * @example
 * ```js
 * import { readNetwork } from '@servicecut/formats';
 * import { rank } from '@servicecut/impact';
 * import { networkReport } from '@servicecut/report/html';
 *
 * const network = readNetwork('from,to\norigin,shield\nshield,edge', { origin: 'origin' });
 * const { blocks, victim } = rank(network);
 * const page = networkReport({ title: 'Our CDN', verdict: `Evict ${victim}.`, network, blocks, evict: [victim] });
 * console.log(page.slice(0, 15)); // => <!doctype html>
 * ```
 */
export function networkReport(report: NetworkReport): string {
  checkNetwork(report?.network);
  if (!Array.isArray(report.blocks)) throw badArgument('blocks', "a ranking's blocks", report.blocks);
  const { lost, ranking } = report.answer ?? {};
  const lists = [evictionOf(report), moreReasons(report.answer), lost && plainTable(lost)];
  if (report.network.replicaMap)
    return pageOf(report, [clusterSections(report), lists, ranking && plainTable(ranking)]);
  const body = [PICTURES, scheduleOf(report), lists, ranking && plainTable(ranking, 'fallback'), TOOLS];
  return pageOf(report, body, { json: JSON.stringify(networkData(report)), script });
}
