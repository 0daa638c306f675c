import { Progress, warn } from '@servicecut/command-line/actions';

export type Reporter = Pick<Progress, 'of' | 'warn'>;

/** Prints warnings as they come, and keeps them for the page. */
export class Warnings {
  readonly given: string[] = [];

  readonly warn = (message: string): void => {
    this.given.push(message);
    warn(message);
  };

  /** As `Progress.during`. */
  during<Result>(work: (progress: Reporter) => Result | Promise<Result>): Promise<Result> {
    return Progress.during((progress) =>
      work({
        of: (stage) => progress.of(stage),
        warn: (message) => {
          progress.clear();
          this.warn(message);
        },
      }),
    );
  }
}
