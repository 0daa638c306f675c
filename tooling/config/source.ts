/** The export condition that points at a package's source. It is scoped, so that no other library answers to it. */
export const SOURCE = '@servicecut/source';

export interface Export {
  readonly [SOURCE]: string;
  readonly types: string;
  readonly default: string;
}
