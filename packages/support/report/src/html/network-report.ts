import { badArgument } from '@servicecut/errors';
import { checkNetwork } from '@servicecut/network/internal';
import script from '../page/network-page.ts?page';
import { pageOf } from './document.js';
import { type NetworkReport, networkData } from './network-data.js';

/** A self-contained HTML page that draws a network and shows what any eviction cuts off. It holds the whole network. */
export function networkReport(report: NetworkReport): string {
  checkNetwork(report?.network);
  if (!Array.isArray(report.blocks)) throw badArgument('blocks', "a ranking's blocks", report.blocks);
  return pageOf({ title: report.title, verdict: report.verdict, json: JSON.stringify(networkData(report)), script });
}
