import { checkCallback, checkObject } from '@servicecut/errors/internal';

/** For following a long simulation. */
export interface ProgressOptions {
  /**
   * Hears the share, from 0 to 1, of a held trace that is replayed. A trace is held for Belady. Any other is replayed as
   * it is read, so only its source knows how far that is.
   */
  readonly onProgress?: (share: number) => void;
}

export function checkProgress(options: ProgressOptions): void {
  checkObject('options', options);
  checkCallback('onProgress', options.onProgress);
}

/** The parts of a held trace, with a report after each. */
export function* reporting<Part>(parts: readonly Part[], { onProgress }: ProgressOptions): Generator<Part> {
  for (const [at, part] of parts.entries()) {
    yield part;
    onProgress?.((at + 1) / parts.length);
  }
}
