import { ServicecutError, within } from '@servicecut/errors';
import { counted } from '@servicecut/errors/internal';
import { loadModelConfig, loadPrefixLog } from '@servicecut/formats/node';
import { type KvSize, kvSizeOf, type PrefixHits, type PrefixResult, sizePrefixCache } from '@servicecut/simulator';
import type { Reporter } from '../../warnings.js';
import { blocksOf, parseRate, parseSize, parseTier, type Scale } from './sizes.js';

export interface Question {
  serving?: boolean;
  policy?: string[];
  capacity?: string[];
  targetHitRate?: string;
  tiers?: string[];
  writeThrough?: boolean;
  blockTokens?: number;
  model?: string;
  kvDtype?: string;
  localIds?: boolean;
  skipInvalid?: boolean;
  seed: number;
}

/** A capacity and its hits, in every unit that is known. */
export interface Row extends PrefixHits {
  readonly capacity: number;
  readonly capacityTokens?: number;
  readonly capacityBytes?: number;
  readonly tokenHitRate?: number;
}

export interface Answer {
  readonly results: (Row & PrefixResult)[];
  readonly ceiling: Row;
  /** For each policy that reaches the rate, if any does. */
  readonly target?: { readonly hitRate: number; readonly results: (Row & PrefixResult)[] };
  readonly tiers?: (Row & { readonly policy: string; readonly tier: string })[];
  readonly requests: number;
  readonly serving: boolean;
  readonly blockTokens?: number;
  readonly bytesPerToken?: number;
  readonly assumptions: string[];
}

const USUAL_POLICIES = ['lru-tail-first', 'impact', 'belady'];
const USUAL_CAPACITIES = ['1%', '2%', '5%', '10%', '20%', '50%'];

function rowOf<Given extends PrefixHits & { capacity: number }>(given: Given, scale: Scale): Given & Row {
  if (scale.blockTokens === undefined) return given;
  const capacityTokens = given.capacity * scale.blockTokens;
  const bytes = scale.bytesPerToken === undefined ? {} : { capacityBytes: capacityTokens * scale.bytesPerToken };
  return { ...given, tokenHitRate: (given.hitTokens ?? 0) / (given.promptTokens || 1), capacityTokens, ...bytes };
}

async function modelOf({ model, kvDtype }: Question): Promise<KvSize | undefined> {
  if (model === undefined) return undefined;
  const config = await loadModelConfig(model);
  return within(model, () => kvSizeOf(config, { dtype: kvDtype }));
}

function refuseAlone(flag: string, needed: string): never {
  throw new ServicecutError('bad-argument', `${flag} means nothing alone`, { fix: `Add ${needed}` });
}

function checkFlags({ kvDtype, model, writeThrough, tiers }: Question): void {
  if (kvDtype !== undefined && model === undefined) refuseAlone('--kv-dtype', '--model');
  if (writeThrough && !tiers) refuseAlone('--write-through', '--tiers');
}

export async function answerOf(files: string[], question: Question, progress: Reporter): Promise<Answer> {
  checkFlags(question);
  const { policy: policies = USUAL_POLICIES, serving = false, writeThrough, localIds, skipInvalid, seed } = question;
  const hasModel = question.model !== undefined;
  const hitRate = question.targetHitRate === undefined ? undefined : parseRate(question.targetHitRate);
  const tiers = question.tiers?.map((text, at) => parseTier(text, at, hasModel));
  const asked = question.capacity ?? (tiers || hitRate ? [] : USUAL_CAPACITIES);
  const sizes = asked.map((text) => parseSize('--capacity', text, hasModel));
  const model = await modelOf(question);
  const listeners = { onWarning: progress.warn, onProgress: progress.of('reading') };
  const log = await loadPrefixLog(files, { blockTokens: question.blockTokens, localIds, skipInvalid, ...listeners });
  const { blockTokens } = log;
  const scale = { blocks: log.blocks, blockTokens, bytesPerToken: model?.bytesPerToken };
  if (log.outOfOrder > 0 && !serving)
    progress.warn(
      `the log is not in order of time (${counted(log.outOfOrder, 'request')}), and is replayed as it is written. --serving sorts it`,
    );
  if (model && blockTokens === undefined)
    progress.warn('the log does not show the tokens in a block, so no size is given in bytes. Add --block-tokens');
  const capacities = sizes.map((size) => blocksOf(size, scale));
  const tierBlocks = tiers?.map(({ size }) => blocksOf(size, scale));

  let stage = progress.of('simulating');
  const sizer = await sizePrefixCache(log.requests, { serving, blockTokens, onProgress: (share) => stage(share) });
  const distinct = question.capacity ? capacities : [...new Set(capacities)];
  const results = await sizer.simulate(
    policies.flatMap((policy) => distinct.map((capacity) => ({ policy, capacity, seed }))),
  );
  const reached: (Row & PrefixResult)[] = [];
  const tierRows: NonNullable<Answer['tiers']> = [];
  for (const policy of policies) {
    stage = progress.of('searching');
    const result = hitRate === undefined ? undefined : await sizer.reach(hitRate, { policy, seed });
    if (result) reached.push(rowOf(result, scale));
    if (!tiers || !tierBlocks) continue;
    stage = progress.of('simulating tiers');
    for (const [at, hits] of (await sizer.tiers({ policy, seed, capacities: tierBlocks, writeThrough })).entries())
      tierRows.push(rowOf({ policy, tier: tiers[at].name, capacity: tierBlocks[at], ...hits }, scale));
  }
  const assumptions = [
    serving
      ? 'Requests run one at a time, in order of time, on one cache. Only prompts are cached, and replies take no room.'
      : 'A policy may evict the request that it is serving, which no engine does. Add --serving to forbid that.',
    ...log.assumptions,
    ...(model?.assumptions ?? []),
    ...(tiers
      ? [writeThrough ? 'Every tier stores every block.' : 'A block is in one tier, and moves down when it is evicted.']
      : []),
  ];
  return {
    results: results.map((result) => rowOf(result, scale)),
    ceiling: rowOf(sizer.ceiling, scale),
    target: hitRate === undefined ? undefined : { hitRate, results: reached },
    tiers: tiers && tierRows,
    requests: log.requests.length,
    serving,
    blockTokens,
    bytesPerToken: model?.bytesPerToken,
    assumptions,
  };
}
