// Sizes as people write them, in blocks.
import { quote, ServicecutError } from '@servicecut/errors';
import { parseQuantity } from '@servicecut/network';
import { percentOf } from '../../shares.js';

/** What turns one unit into another. */
export interface Scale {
  readonly blocks: number;
  readonly blockTokens?: number;
  readonly bytesPerToken?: number;
}

export interface Size {
  readonly flag: string;
  readonly text: string;
  readonly amount: number;
  readonly unit: 'blocks' | 'tokens' | 'bytes' | 'percent';
}

function refuse(place: string, problem: string, fix: string): never {
  throw new ServicecutError('bad-argument', problem, { place, fix });
}

function amountOf(text: string): number {
  try {
    return parseQuantity(text.replaceAll('_', ''));
  } catch {
    return Number.NaN;
  }
}

export function parseSize(flag: string, text: string, hasModel: boolean): Size {
  const [, number, word = ''] = /^(.*?)\s*(%|tokens?|blocks?)?$/is.exec(text) as string[];
  const isHex = /^0x[\da-f]+$/i.test(number);
  const isBytes = !isHex && /(b|bytes?)$/i.test(number);
  const unit = word === '%' ? 'percent' : /^t/i.test(word) ? 'tokens' : isBytes ? 'bytes' : 'blocks';
  const amount = isHex ? Number(number) : amountOf(number);
  const isClear = word === '' ? isBytes || isHex || /\d$/.test(number) : !isBytes;
  if (!isClear || !(amount >= 0) || (unit === 'blocks' && !Number.isSafeInteger(amount)))
    refuse(flag, `${quote(text)} is no capacity`, 'Write a whole number of blocks, or 500ktokens, 10% or 40GiB');
  if (unit === 'bytes' && !hasModel)
    refuse(flag, `how many tokens fit in ${text} depends on the model`, 'Add --model config.json');
  return { flag, text, amount, unit };
}

/** Reads `gpu=40GiB`, or a size alone. */
export function parseTier(text: string, at: number, hasModel: boolean): { name: string; size: Size } {
  const [, name = `tier ${at + 1}`, size] = /^(?:(.+)[=:])?(.*)$/s.exec(text) as (string | undefined)[];
  return { name: name.trim(), size: parseSize('--tiers', (size as string).trim(), hasModel) };
}

export function blocksOf({ flag, text, amount, unit }: Size, scale: Scale): number {
  if (unit === 'blocks') return amount;
  if (unit === 'percent' && amount > 0) return Math.max(1, Math.floor(percentOf(amount, scale.blocks)));
  const blockTokens =
    scale.blockTokens ?? refuse(flag, `the log does not show how many blocks ${text} is`, 'Add --block-tokens');
  const blocks = Math.floor(amount / blockTokens / (unit === 'bytes' ? (scale.bytesPerToken as number) : 1));
  return blocks > 0 ? blocks : refuse(flag, `${text} is less than one block`, 'Give a larger size');
}

export function parseRate(text: string): number {
  const rate = /^[\d.]+%$/.test(text) ? Number(`${text.slice(0, -1)}e-2`) : Number(text);
  if (rate > 0 && rate <= 1) return rate;
  return refuse('--target-hit-rate', `${quote(text)} is no hit rate`, 'Write 0.6 or 60%');
}
