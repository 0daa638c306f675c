import { ServicecutError } from '@servicecut/errors';

export interface Address {
  readonly host: string;
  readonly port: number;
  readonly db: number;
  readonly username: string | undefined;
  readonly password: string | undefined;
  readonly tls: object | undefined;
}

function read(text: string): Address | undefined {
  try {
    const { protocol, hostname, port, pathname, username, password, search, hash } = new URL(text);
    if (!/^rediss?:$/.test(protocol) || !hostname || !/^(\/\d*)?$/.test(pathname) || search || hash) return undefined;
    // Node names no server unless told to, and hosted Redis is often routed by that name. An address is not a name.
    const tls = /^\[|^[\d.]+$/.test(hostname) ? {} : { servername: hostname };
    return {
      host: hostname.replace(/^\[|\]$/g, ''),
      port: Number(port || 6379),
      db: Number(pathname.slice(1)),
      username: decodeURIComponent(username) || undefined,
      password: decodeURIComponent(password) || undefined,
      tls: protocol === 'rediss:' ? tls : undefined,
    };
  } catch {
    return undefined;
  }
}

/** Parsed here because ioredis falls back on localhost, and lets a query override the settings that we rely on. */
export function parseAddress(url: unknown): Address {
  const address = typeof url === 'string' ? read(url) : undefined;
  if (address) return address;
  // Not quoted: it may hold a password.
  throw new ServicecutError('bad-argument', 'expected redis://[user:password@]host[:port][/database]', {
    place: 'url',
    fix: 'Use rediss:// for TLS, and percent-encode the password',
  });
}
