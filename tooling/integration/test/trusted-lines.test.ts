import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { SOURCE } from '../../config/source.js';
import { ROOT } from '../../testing/commands.js';

test('the docs name every package that a checker runs, with its lines to within a tenth', async () => {
  const { metafile } = await build({
    stdin: {
      contents: "export { verifyCertificateFile } from './packages/planning/certificates/src/index.ts'",
      resolveDir: ROOT,
    },
    absWorkingDir: ROOT,
    conditions: [SOURCE],
    bundle: true,
    write: false,
    metafile: true,
  });
  const counted = {};
  for (const [file, { bytesInOutput }] of Object.entries(Object.values(metafile.outputs)[0].inputs)) {
    if (bytesInOutput === 0 || !file.startsWith('packages/')) continue;
    const name = file.split('/')[2];
    counted[name] = (counted[name] ?? 0) + readFileSync(join(ROOT, file), 'utf8').split('\n').length - 1;
  }
  const stated = readFileSync(join(ROOT, 'docs/certificates.md'), 'utf8').matchAll(
    /^\| `([a-z]+)`(?:, shared)? +\| +([\d,]+) \|$/gm,
  );
  const ratios = Object.fromEntries(
    Array.from(stated, ([, name, lines]) => [name, counted[name] / Number(lines.replace(',', ''))]),
  );
  expect(Object.keys(ratios).sort()).toEqual(Object.keys(counted).sort());
  for (const [name, ratio] of Object.entries(ratios))
    expect(Math.abs(ratio - 1), `${name} has ${counted[name]} lines`).toBeLessThan(0.1);
});
