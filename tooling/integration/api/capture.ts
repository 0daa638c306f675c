// Runs in a child process.
import { type Libraries, runProgram } from './run-examples.js';

type Callable = (...args: unknown[]) => unknown;

/** A valid call that a program was about to make. */
export interface Captured {
  readonly args: readonly unknown[];
  call(args: readonly unknown[]): unknown;
  /** Whether a library made this value, rather than the program. */
  isMade(value: unknown): boolean;
  /** Closes all that was opened. */
  release(): Promise<void>;
}

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/** Runs a program up to its first call of `wanted`, which is `name` or `name.method`, and hands that call over unmade. */
export async function capture(libraries: Libraries, program: string, wanted: string): Promise<Captured | undefined> {
  const made = new WeakSet<object>();
  const [maker, method] = wanted.split('.');
  const closers: Callable[] = [];
  let found: Pick<Captured, 'args' | 'call'> | undefined;

  function stopAt(args: unknown[], call: Captured['call']): never {
    found ??= { args, call };
    throw found;
  }
  function note(value: unknown, depth = 3): void {
    if (!isObject(value) || ArrayBuffer.isView(value) || depth === 0) return;
    made.add(value);
    for (const part of Object.values(value)) note(part, depth - 1);
  }
  function watch(name: string, result: unknown): unknown {
    if (!isObject(result)) return result;
    note(result);
    if (typeof result.close === 'function') closers.unshift(result.close.bind(result));
    if (name !== maker || !method) return result;
    const original = result[method] as Callable;
    result[method] = (...args: unknown[]): unknown =>
      found ? original.apply(result, args) : stopAt(args, (given) => original.call(result, ...given));
    return result;
  }
  function through(name: string, args: unknown[], make: Captured['call']): unknown {
    const call = (given: readonly unknown[]): unknown => {
      const result = make(given);
      return result instanceof Promise ? result.then((value) => watch(name, value)) : watch(name, result);
    };
    return name === wanted && !found ? stopAt(args, call) : call(args);
  }
  const spyOn = (library: Libraries[string]): Libraries[string] =>
    new Proxy(
      {},
      {
        get: (_, name: string) =>
          typeof library[name] !== 'function'
            ? library[name]
            : new Proxy(library[name] as Callable, {
                apply: (target, _this, args) => through(name, args, (given) => target(...given)),
                construct: (target, args) => through(name, args, (given) => Reflect.construct(target, given)) as object,
              }),
      },
    );

  const spied = Object.fromEntries(Object.entries(libraries).map(([name, library]) => [name, spyOn(library)]));
  // A program may catch what stops it, and fail in its own way.
  await runProgram(spied, program).catch((error) => {
    if (!found) throw error;
  });
  const release = async (): Promise<void> => {
    for (const close of closers) await close();
  };
  if (found) return { ...found, isMade: (value) => isObject(value) && made.has(value), release };
  await release();
  return undefined;
}
