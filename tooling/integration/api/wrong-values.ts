/** What is tried in place of an argument, wherever its declared type rules that out. */
export const WRONG_VALUES = {
  undefined: { type: 'undefined', make: (): unknown => undefined },
  null: { type: 'null', make: (): unknown => null },
  number: { type: 'number', make: (): unknown => 7777 },
  string: { type: 'string', make: (): unknown => 'nonsense' },
  list: { type: 'never[]', make: (): unknown => [] },
  object: { type: '{}', make: (): unknown => ({}) },
  function: { type: '(...args: any[]) => any', make: (): unknown => (): void => {} },
} as const;

export type Kind = keyof typeof WRONG_VALUES;
