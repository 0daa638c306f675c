// JSON as different programs write it, and as accidents leave it.
import { shuffled } from './random.js';

type Below = (bound: number) => number;

export const pick = <Item>(items: readonly Item[], below: Below): Item => items[below(items.length)];

/** Beginnings for ids: each way of packing a character, each escape, and lengths on both sides of every limit. */
export const ID_PARTS: readonly string[] = [
  ...['', '', 'a', 'ab', 'abc', '007', 'rack-12.example.org/', ' ', '~\x7f', '{[,:]}', 'x'.repeat(121)],
  ...['"', '\\', '/', '\0', '\x01', '\x02', '\b\f\n\r\t', 'é', '\x80', '東京', '\u2028', '\ufeff', '\uffff'],
  ...['😀', '\ud83d', '\ude00', '\ue000'],
];

/** The same JSON value, with ids such as `n12` and `b3` given odd beginnings. */
export function withOddIds<Value>(value: Value, below: Below): Value {
  const names = new Map<string, string>();
  const parts = [pick(ID_PARTS, below), pick(ID_PARTS, below), pick(ID_PARTS, below)];
  return JSON.parse(JSON.stringify(value), (_, id) => {
    if (typeof id !== 'string' || !/^[a-z]\d+$/.test(id)) return id;
    if (!names.has(id)) names.set(id, `${pick(parts, below)}${pick(parts, below)}${id}${below(4) ? '' : parts[0]}`);
    return names.get(id);
  });
}

/** Any valid spelling of a value: its spacing, order of fields, escapes and numbers are drawn at random. */
export function styledJson(value: unknown, below: Below): string {
  const spaces = pick([[''], [''], [' '], ['\r\n\t'], ['', '', ' ', '\n  ']], below);
  const order = pick(['given', 'sorted', 'shuffled'], below);
  const escaped = pick([/(?!)/g, /(?!)/g, /[^\0-~]/g, /[^\0-~]|[/di]/g], below);
  const respells = below(3) === 0;
  const spaced = (text: string): string => pick(spaces, below) + text + pick(spaces, below);
  const escapeOf = (unit: string): string => {
    const hex = unit.charCodeAt(0).toString(16).padStart(4, '0');
    return unit === '/' ? '\\/' : `\\u${below(2) ? hex : hex.toUpperCase()}`;
  };
  const write = (part: unknown): string => {
    if (typeof part === 'string')
      return `"${Array.from(part, (point) => (point.search(escaped) < 0 ? JSON.stringify(point).slice(1, -1) : point.replace(/./gs, escapeOf))).join('')}"`;
    if (typeof part === 'number' && respells) {
      const plain = JSON.stringify(part);
      const padded = /^-?\d+$/.test(plain) ? `${plain}.${'0'.repeat(pick([1, 14, 40], below))}` : plain;
      return pick([plain, padded, part.toExponential(), part.toExponential().toUpperCase()], below);
    }
    if (typeof part !== 'object' || part === null) return JSON.stringify(part);
    if (Array.isArray(part)) return `[${part.map((item) => spaced(write(item))).join(',') || spaced('')}]`;
    const fields = Object.entries(part).filter(([, field]) => field !== undefined);
    if (order === 'sorted') fields.sort(([a], [b]) => (a < b ? -1 : 1));
    const ordered = order === 'shuffled' ? shuffled(fields, below) : fields;
    return `{${ordered.map(([name, field]) => `${spaced(write(name))}:${spaced(write(field))}`).join(',')}}`;
  };
  return spaced(write(value));
}

const WRONG_VALUES = [null, true, 0, -1, 7, 0.5, 1e-20, 2 ** 31, 1e300, '', 'nowhere', 'origin', [], [[]], ['x'], {}];

/** Changes one part of a JSON value in place: it goes, is misspelt or repeated, or gets some other value. */
export function damageValue(value: object, below: Below): void {
  const places: [Record<string, unknown>, string][] = [];
  const pending = [value as Record<string, unknown>];
  for (const holder of pending) {
    for (const [name, part] of Object.entries(holder)) {
      places.push([holder, name]);
      if (typeof part === 'object' && part !== null) pending.push(part as Record<string, unknown>);
    }
  }
  if (places.length === 0) return;
  // The top has few places, and each has its own rules.
  const [holder, name] = pick(below(5) === 0 ? places.slice(0, 12) : places, below);
  const [other, otherName] = pick(places, below);
  const kind = below(6);
  if (kind === 0 && Array.isArray(holder)) holder.splice(Number(name), 1);
  else if (kind === 0) delete holder[name];
  else if (kind === 1 && Array.isArray(holder)) holder.splice(below(holder.length), 0, structuredClone(holder[name]));
  else if (kind === 1) holder[pick([`${name}s`, `${name.slice(0, -1)}_`, name.toUpperCase()], below)] = 1;
  else holder[name] = structuredClone(kind === 2 ? other[otherName] : pick(WRONG_VALUES, below));
}

const SCRAPS = [
  ...[...'{}[]",:\\ \n\t\0\x0b\x1a-+.0e1E/'],
  ...[
    '\\u',
    '\\ud8',
    '\\x',
    '//',
    '""',
    'null',
    'tru',
    '1e999',
    '-0',
    '"id":"twice",',
    '"links":[],',
    '"__proto__":0,',
  ],
  '['.repeat(198),
].map((scrap) => new TextEncoder().encode(scrap));
/** Too long a spelling, a surrogate, past Unicode, cut short, out of place, Windows-1252, and a byte-order mark. */
const BAD_UTF8 = ['c0af', 'e08080', 'eda080', 'f4908080', 'f888808080', 'e282', '80', 'e9', 'efbbbf'].map((hex) =>
  Buffer.from(hex, 'hex'),
);

/** The bytes with some cut out, put in, replaced or repeated. */
export function damageBytes(bytes: Uint8Array, below: Below): Buffer {
  const at = below(bytes.length + 1);
  const kind = below(8);
  if (kind === 0) return Buffer.from(bytes.subarray(0, at));
  const added =
    kind === 1
      ? pick(BAD_UTF8, below)
      : kind === 2
        ? Uint8Array.of(below(256))
        : kind === 3
          ? bytes.subarray(Math.max(0, at - below(40)), at)
          : kind === 4
            ? new Uint8Array()
            : pick(SCRAPS, below);
  return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + pick([0, 0, 1, 1, below(12)], below))]);
}
