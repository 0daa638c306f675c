// Runs in a child process.
import { writeSync } from 'node:fs';
import { inspect } from 'node:util';
import { ServicecutError } from '@servicecut/errors';
import { type Captured, capture } from './capture.js';
import type { Libraries } from './run-examples.js';
import type { Shape, Signatures } from './signatures.js';
import { WRONG_VALUES } from './wrong-values.js';

export interface Job {
  readonly signatures: Signatures;
  /** For each name in `signatures`, a program that makes a valid call. */
  readonly programs: Readonly<Record<string, string>>;
  /** Those that would open a device if a call were accepted. Null is not tried in place of their options. */
  readonly refusalsOnly: readonly string[];
}

/** A place in a call's arguments. */
interface Slot {
  readonly label: string;
  readonly path: readonly (string | number)[];
  readonly shape: Shape;
}

const PATIENCE_MS = 30_000;
/** Any other code would blame the environment for the caller's mistake. */
const REFUSALS = ['bad-argument', 'bad-input', 'rejected'];
/** Fields that differ from one run to the next. */
const MEASURED = /(seconds|hostCpuPercent|hostMemoryMiB|manifestSha256|packetsPerSecond): .*/g;

/** The slot, and those inside what the program wrote out. What a library made, such as a network, is tried whole. */
function slotsIn(slot: Slot, value: unknown, { isMade }: Pick<Captured, 'isMade'>): Slot[] {
  const { label, path, shape } = slot;
  if (isMade(value)) return [slot];
  const inside = (key: string | number, part: Shape): Slot[] => {
    const inner = { label: `${label}${key === 0 ? '[0]' : `.${key}`}`, path: [...path, key], shape: part };
    return slotsIn(inner, (value as Record<string, unknown> | undefined)?.[key], { isMade });
  };
  if (Array.isArray(value)) return [slot, ...(shape.item && value.length > 0 ? inside(0, shape.item) : [])];
  const isOpen = value === undefined ? !shape.wrong.includes('object') : value?.constructor === Object;
  return [slot, ...(isOpen ? Object.entries(shape.fields ?? {}).flatMap(([name, part]) => inside(name, part)) : [])];
}

function replaced(whole: unknown, [key, ...rest]: Slot['path'], value: unknown): unknown {
  if (key === undefined) return value;
  const copy = (Array.isArray(whole) ? [...whole] : { ...(whole as object) }) as Record<string, unknown>;
  copy[key] = replaced(copy[key], rest, value);
  return copy;
}

/** Waits for a promise and reads a generator to its end, since either may keep its error until then. */
async function settled(result: unknown): Promise<unknown> {
  const value = await result;
  const isLazy = typeof (value as Iterator<unknown> | undefined)?.next === 'function';
  if (!isLazy) return value;
  const pieces: unknown[] = [];
  for await (const piece of value as AsyncIterable<unknown>) pieces.push(piece);
  return pieces;
}

async function outcomeOf({ args, call }: Captured, path: Slot['path'], value: unknown): Promise<string> {
  let timer: NodeJS.Timeout | undefined;
  try {
    const result = await new Promise((resolve, reject) => {
      timer = setTimeout(reject, PATIENCE_MS, 'no answer');
      settled(call(replaced(args, path, value) as unknown[])).then(resolve, reject);
    });
    return `gave ${inspect(result, { depth: 6, compact: false, maxStringLength: null }).replace(MEASURED, '')}`;
  } catch (error) {
    return error instanceof ServicecutError && REFUSALS.includes(error.code) ? 'refused' : `threw ${error}`;
  } finally {
    clearTimeout(timer);
  }
}

/** Gives the calls that were not refused, as `name parameter.field <- kind` with what happened, and counts all. */
export default async function tryWrongTypes(
  libraries: Libraries,
  { signatures, programs, refusalsOnly }: Job,
): Promise<{ tried: number; faults: Record<string, string> }> {
  const faults: Record<string, string> = {};
  let tried = 0;
  for (const [name, program] of Object.entries(programs)) {
    const prepare = async (): Promise<Captured> =>
      (await capture(libraries, program, name)) ?? Promise.reject(new Error(`its program never calls ${name}`));
    writeSync(2, `${name}\n`);
    let captured = await prepare();
    // A refused call changes nothing, so the program is run again only after one that was not.
    const attempt = async (path: Slot['path'], value: unknown): Promise<string> => {
      const outcome = await outcomeOf(captured, path, value);
      if (outcome === 'refused') return outcome;
      await captured.release();
      captured = await prepare();
      return outcome;
    };
    const opensDevice = refusalsOnly.includes(name);
    const valid = opensDevice ? undefined : await attempt([], captured.args);
    if (valid?.startsWith('gave') === false) faults[`${name} <- its valid arguments`] = valid;
    const slots = signatures[name].flatMap(([label, shape], at) =>
      slotsIn({ label, path: [at], shape }, captured.args[at], captured),
    );
    for (const { label, path, shape } of slots) {
      for (const kind of shape.wrong) {
        const mayBeAbsent = kind === 'null' && !shape.wrong.includes('undefined');
        if (mayBeAbsent && opensDevice) continue;
        const call = `${name} ${label} <- ${kind}`;
        writeSync(2, `${call}\n`);
        tried++;
        const outcome = await attempt(path, WRONG_VALUES[kind].make());
        if (outcome === 'refused') continue;
        // Null may stand for an option that is left out, as long as it means just that.
        if (mayBeAbsent && outcome.startsWith('gave') && outcome === (await attempt(path, undefined))) continue;
        faults[call] = outcome === valid ? 'gave the same' : outcome.replace(/\s+/g, ' ').slice(0, 100);
      }
    }
    await captured.release();
  }
  return { tried, faults };
}
