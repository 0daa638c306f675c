// The nodes, blocks or demands of a large network may hold their ids packed. `ids` then makes every string when it is
// first read, so code that should be quick counts by a typed array, and names one thing with `idAt`.
import { PackedIds } from './packed-ids.js';

/** The nodes, the blocks or the demands of a network. */
export interface Named {
  readonly ids: readonly string[];
}

const LAZY = Symbol('packed ids');
/** So few are made at once, which leaves a small network plain data. */
const FEW_IDS = 1000;

interface LazyIds {
  readonly packed: PackedIds;
  strings?: string[];
}

type Holder = Named & { readonly [LAZY]?: LazyIds };

function stringsOf(packed: PackedIds): string[] {
  const strings = new Array<string>(packed.count);
  for (let index = 0; index < packed.count; index++) strings[index] = packed.at(index);
  return strings;
}

// One getter for all, since V8 slows every field of an object that has a getter of its own.
function getIds(this: Holder): string[] {
  const lazy = this[LAZY] as LazyIds;
  lazy.strings ??= stringsOf(lazy.packed);
  return lazy.strings;
}

function holding<Fields extends object>(lazy: LazyIds, fields: Fields): Named & Fields {
  // A spread copies the strings and not the symbol, so the two cannot come to disagree.
  const holder = Object.defineProperties({}, { ids: { get: getIds, enumerable: true }, [LAZY]: { value: lazy } });
  return Object.assign(holder as Named, fields);
}

/** `{ ids, ...fields }`, with the strings put off if they are many. */
export function withPackedIds<Fields extends object>(packed: PackedIds, fields: Fields): Named & Fields {
  return packed.count <= FEW_IDS ? { ids: stringsOf(packed), ...fields } : holding({ packed }, fields);
}

/** `{ ...part, ...changes }`, without making the strings. */
export function withChanges<Part extends Named>(part: Part, changes: Partial<Omit<Part, 'ids'>>): Part {
  const lazy = (part as Holder)[LAZY];
  if (!lazy) return { ...part, ...changes };
  const fields = Object.keys(part).flatMap((name) => (name === 'ids' ? [] : [[name, part[name as keyof Part]]]));
  return holding(lazy, { ...Object.fromEntries(fields), ...changes });
}

/** `part.ids[index]`, without making the other strings. */
export function idAt(part: Named, index: number): string {
  const lazy = (part as Holder)[LAZY];
  return lazy && !lazy.strings && index >= 0 && index < lazy.packed.count ? lazy.packed.at(index) : part.ids[index];
}

export function packedIdsOf(part: Named): PackedIds {
  const held = (part as Holder)[LAZY]?.packed;
  if (held) return held;
  const packed = new PackedIds();
  for (const id of part.ids) packed.add(id);
  return packed;
}

/** Where each of these distinct ids stands, in the network's order. One that it does not have is left out. */
export function findIds(part: Named, wanted: Iterable<unknown>): Map<string, number> {
  const named = new Set(wanted);
  const found = new Map<string, number>();
  const lazy = (part as Holder)[LAZY];
  // Nearly all ids are ruled out by their hash, with no string made.
  const mayBe = lazy && !lazy.strings ? sieveOf(named, lazy.packed) : undefined;
  const count = lazy?.packed.count ?? part.ids.length;
  for (let index = 0; index < count && found.size < named.size; index++) {
    if (mayBe && !mayBe(index)) continue;
    const id = idAt(part, index);
    if (named.has(id)) found.set(id, index);
  }
  return found;
}

function sieveOf(named: Set<unknown>, packed: PackedIds): (index: number) => boolean {
  const wanted = new PackedIds();
  for (const id of named) if (typeof id === 'string') wanted.add(id);
  const marks = new Uint8Array(1 << 16);
  for (let index = 0; index < wanted.count; index++) marks[wanted.hashOf(index, 0) >>> 16] = 1;
  return (index) => marks[packed.hashOf(index, 0) >>> 16] === 1;
}
