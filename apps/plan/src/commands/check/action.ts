import { splitIds } from '@servicecut/command-line/actions';
import { decide } from '@servicecut/impact';
import { findIndices } from '@servicecut/network';
import { lostTable } from '@servicecut/report/internal';
import { ask, type QuestionFlags } from '../../question.js';
import { clusterVerdict, objectionTable, sentence, verdictOf } from './wording.js';

interface CheckFlags extends QuestionFlags {
  evict: string[];
  maxImpact?: number;
  remove?: boolean;
}

export function checkCommand(files: string[], flags: CheckFlags): Promise<void> {
  return ask(files, flags, (subject) => {
    const { network, cluster } = subject;
    const decision = decide(network, splitIds(flags.evict, network.blocks.ids), flags);
    const { certificate, overLimit: _, ...json } = decision;
    const common = {
      yes: decision.safe,
      csv: () => lostTable(network.demands, findIndices(network, 'demand', decision.lost)),
      picture: { command: 'check', network, evict: decision.evict },
      certificate,
    };
    if (!cluster) return { ...common, json, verdict: verdictOf(decision, subject), table: common.csv };
    const account = cluster.account(decision);
    const { assumptions, ...told } = account;
    return {
      ...common,
      json: { ...json, system: cluster.system, ...told },
      verdict: clusterVerdict(decision, subject, account, flags.remove),
      reasons: account.objections.slice(1).map(({ text }) => sentence(text)),
      assumptions,
      table: () => objectionTable(cluster, account),
    };
  });
}
