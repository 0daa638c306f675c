import { badArgument, quote, ServicecutError } from '@servicecut/errors';

/** A parameter's default and range. It is whole unless `real`. */
export interface Parameter {
  readonly initial: number;
  readonly least: number;
  readonly most: number;
  readonly real?: boolean;
}

/** Something that can be named as `name` or `name:parameter=value:...`. */
export interface Named<Result> {
  readonly parameters?: Readonly<Record<string, Parameter>>;
  create(values: Record<string, number>): Result;
}

/** Reads a name with parameters, such as `ran-clock:k=15`, against a table of what is known. */
export function parseSpec<Result>(what: string, spec: string, known: Readonly<Record<string, Named<Result>>>): Result {
  if (typeof spec !== 'string') throw badArgument(what, 'a name', spec);
  const [name, ...settings] = spec.trim().toLowerCase().split(':');
  const refuse = (problem: string, fix?: string): never => {
    throw new ServicecutError('bad-argument', problem, { place: `${what} ${quote(spec)}`, fix });
  };
  if (!Object.hasOwn(known, name)) refuse('the name is unknown', `Use one of ${Object.keys(known).join(', ')}`);
  const { parameters = {}, create } = known[name];
  const values = Object.fromEntries(Object.entries(parameters).map(([key, { initial }]) => [key, initial]));
  for (const setting of settings) {
    const [key, text = ''] = setting.split(/=(.*)/);
    if (!Object.hasOwn(parameters, key))
      refuse(`there is no parameter ${quote(key)}`, `It takes ${Object.keys(parameters).join(', ') || 'none'}`);
    const { least, most, real } = parameters[key];
    values[key] = text === '' ? Number.NaN : Number(text);
    if (!(values[key] >= least && values[key] <= most && (real || Number.isInteger(values[key])))) {
      refuse(`${key} must be a ${real ? '' : 'whole '}number from ${least} to ${most}`);
    }
  }
  return create(values);
}
