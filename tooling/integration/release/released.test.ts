// The first promise, against each release itself. These are not snapshots, so `-u` cannot rewrite them. Never edit one.
// The JSON fields are compared in json-fields.test.ts, so that the commands run once.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { brokenFields, brokenFlags } from './broken-commands.js';
import { brokenTypes } from './broken-types.js';
import { flagsOf } from './command-surface.js';

const RELEASED = new URL('released/', import.meta.url);
const read = (release, name) => readFileSync(new URL(`${release}/${name}`, RELEASED), 'utf8');
const librariesOf = (release) =>
  readdirSync(new URL(release, RELEASED))
    .map((name) => read(release, name))
    .filter((text) => text.startsWith('// @servicecut/'));

describe.each(readdirSync(RELEASED))('what %s had is still there', (release) => {
  test('every export and member, with a type that fits', () => {
    expect(librariesOf(release).length).toBeGreaterThan(20);
    expect(brokenTypes(librariesOf(release), read(release, 'unexported.txt'))).toEqual([]);
  });

  test.each(['plan', 'verify', 'bench'])('every flag and choice of %s', (app) => {
    expect(brokenFlags(read(release, `${app}.txt`), flagsOf(app))).toEqual([]);
  });
});

describe('the check fails', () => {
  const edited = (text, from, to) => {
    expect(text).toContain(from);
    return text.replace(from, to);
  };

  // To give the release something that today's code lacks is the same as to remove it today.
  test('on an export, a member or a choice that is gone, and on a type that does not fit', () => {
    const forgeries = [
      ['function rank(', 'function sort(network: Network): Ranking;\nfunction rank(', /sort: .* no exported member/],
      ['interface Ranking {', 'interface Ranking {\n readonly loser: string;', /Ranking.loser is gone/],
      ['class OnlineCache {', 'class OnlineCache {\n warm(): void;', /OnlineCache.warm is gone/],
      ['interface FreeOptions extends SearchOptions {', '$&\n readonly fast?: boolean;', /FreeOptions.fast is gone/],
      ["type GpuMode = 'direct'", "$& | 'tiled'", /GpuMode has lost "tiled"/],
      ['readonly probesPerMiss: number;', 'readonly probesPerMiss: string;', /probesPerMiss has another type/],
      ['function parseFlag(text: string)', 'function parseFlag(text: string | number)', /parseFlag has another type/],
      ['function printable(text: string', '$&, width?: number', /printable no longer takes/],
      ['statusOf(block: string)', 'statusOf(block: string | number)', /OnlineCache.statusOf no longer takes/],
      ['constructor(options: RemarcOptions)', 'constructor(options?: RemarcOptions)', /Remarc's constructor no longer/],
      ["readonly by: 'locations' | 'blocks';\n}", '}', /CutOptions.by is now required/],
    ];
    const forged = forgeries.reduce((text, [from, to]) => edited(text, from, to), librariesOf('0.1').join('\n'));
    const faults = brokenTypes([forged], read('0.1', 'unexported.txt'));
    expect(faults).toEqual(expect.arrayContaining(forgeries.map(([, , fault]) => expect.stringMatching(fault))));
    expect(faults).toHaveLength(forgeries.length);
  });

  test.each([
    ['  --banks <count>\n', '', 'stream --banks is gone'],
    ['"auto", "cpu", ', '"auto", ', 'stream --backend has lost the choice "cpu"'],
    ['(default: 4096)', '(default: 64)', 'stream --blocks has another default'],
    ['--csv\n', '--csv <file>\n', 'stream --csv takes other values'],
    ['--blocks <counts...>', '--blocks <count>', 'matrix --blocks takes other values'],
    ['trace [options] [file]', 'trace [options] <file>', 'trace takes other arguments'],
    ['bench worker', 'bench labourer', 'worker is gone'],
  ])('on a change from %j to %j in the help', (from, to, fault) => {
    const released = read('0.1', 'bench.txt');
    expect(brokenFlags(released, edited(released, from, to))).toEqual([`servicecut-bench ${fault}`]);
  });

  test('on a JSON field that is gone or has another type', () => {
    const released = '$ rank\n.served: number\n.victim: string\n.warnings[]\n';
    expect(brokenFields(released, () => ['.served: string', '.warnings[]: string'])).toEqual([
      '$ rank has lost .served: number',
      '$ rank has lost .victim: string',
    ]);
  });
});
