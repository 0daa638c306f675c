/** The part of a diagnostics channel that we use. */
export interface Channel {
  readonly hasSubscribers: boolean;
  publish(message: unknown): void;
}

/** A channel of Node's `diagnostics_channel`, or elsewhere one that nobody can subscribe to. */
export function channelNamed(event: 'remove' | 'load'): Channel {
  const channel = globalThis.process
    ?.getBuiltinModule?.('node:diagnostics_channel')
    .channel(`servicecut:lineage-cache:${event}`);
  return channel ?? { hasSubscribers: false, publish(): void {} };
}

export type LoaderWrapper = <Result>(key: string, run: () => Result | Promise<Result>) => Promise<Result>;

/** By cache, what runs around each loader. A channel cannot do this: a span must be active while the loader runs. */
export const loaderWrappers: WeakMap<object, LoaderWrapper> = new WeakMap();
