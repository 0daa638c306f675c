import { ServicecutError } from '@servicecut/errors';

/** A failure that waiting will not cure: somebody has to change a setting. */
export class Refusal extends ServicecutError {}

/** Matched against an error's code and message, and paired with the fix. */
const REFUSALS: readonly (readonly [RegExp, string])[] = [
  [/^(WRONGPASS|NOAUTH)|^ERR invalid password/, 'Check the user name and the password'],
  [
    /^NOPERM|^ERR (The user executing the script|ACL failure)/,
    'Grant the permissions listed in docs/guides/replication.md',
  ],
  [/^DENIED/, 'Set a password, or turn protected mode off'],
  [/^WRONGTYPE/, 'Give the stream a name that nothing else uses'],
  [/^ERR (DB index|SELECT is not allowed)/, 'Choose a database that the server has'],
  [/^ERR (unknown (sub)?command|Redis 7)/i, 'Use Redis 7.0 or later, with the commands in docs/guides/replication.md'],
  [/^ERR This instance has cluster support disabled/, 'Pass a Redis client in place of a Cluster'],
  [/^ERR No such master/, 'Check the name of the master'],
  [
    /^[A-Z_\d]*(CERT|UNKNOWN_CA|UNABLE_TO_VERIFY|WRONG_VERSION_NUMBER|KEY_VALUES_MISMATCH)/,
    'Check the TLS settings and the certificates',
  ],
];

export interface Server {
  readonly host?: string | undefined;
  readonly port?: number | undefined;
  readonly path?: string | undefined;
  readonly password?: string | undefined;
}

/** Our error for one of ioredis's, which is not kept as the cause: a failed AUTH carries its arguments. */
export function failure({ host, port, path, password }: Server, error: unknown): ServicecutError {
  if (error instanceof ServicecutError) return error;
  const { message = String(error), code = '', name = '' } = Object(error) as NodeJS.ErrnoException;
  const text = message || code || name;
  const problem = (password ? text.replaceAll(password, '***') : text).trim().replace(/\.$/, '');
  const place = path || host ? `Redis at ${path || `${host}:${port}`}` : 'Redis';
  const fix = REFUSALS.find(([sign]) => sign.test(text) || sign.test(code))?.[1];
  return new (fix ? Refusal : ServicecutError)('unavailable', problem, { place, fix });
}

/** Of the failures of several servers, the one most worth telling. */
export function gravest(errors: readonly unknown[]): unknown {
  return errors.find((error) => error instanceof Refusal) ?? errors[0];
}
