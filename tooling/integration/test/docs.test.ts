// Runs the examples in the docs. A `console` block is commands and what they print, where "..." stands for anything.
// A `js` block is a program, and its `// =>` comments are what it prints. A `sh` block is not run.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../testing/commands.js';
import { playground } from '../../testing/playground.js';
import { workspaceMembers } from '../../testing/workspace.js';

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md') && !name.startsWith('api/'))
    .map((name) => `docs/${name}`),
  ...workspaceMembers('packages', 'apps').map(({ path }) => relative(ROOT, join(path, 'README.md'))),
].filter((page) => existsSync(join(ROOT, page)));

// Whether a command runs long enough to show its progress depends on the machine.
const PROGRESS_LINES = /^[a-z ]+: \d+\.\d%(, about \d+ s left)?\n/gm;

function patternOf(lines) {
  const pieces = lines
    .trim()
    .split(/\s*\.\.\.\s*/)
    .map((piece) => piece.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${pieces.join('[^]*')}$`);
}

const anchorsOf = (path) =>
  Array.from(readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('the examples and links of %s work', (page) => {
  const text = readFileSync(join(ROOT, page), 'utf8');
  const shell = playground();
  for (const [, language, body] of text.matchAll(/^```(\w+)\n(.*?)^```$/gms)) {
    if (language === 'json') expect(() => JSON.parse(body)).not.toThrow();
    if (language === 'js') {
      const { status, stdout, stderr } = shell('cat > example.mjs && node example.mjs', body);
      expect(status, stderr).toBe(0);
      expect(stdout.trim()).toMatch(
        patternOf(Array.from(body.matchAll(/\/\/ => (.*)/g), (match) => match[1]).join('\n')),
      );
    }
    if (language !== 'console') continue;
    for (const step of body.split(/^\$ /m).slice(1)) {
      const [command, ...printed] = step.split(/(?<!\\)\n/);
      const { status, stdout } = shell(`exec 2>&1; ${command}`);
      expect(status, stdout).toBeLessThan(2);
      expect(stdout.replace(PROGRESS_LINES, '').trim(), command).toMatch(patternOf(printed.join('\n')));
    }
  }
  for (const [, target, heading] of text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
    const path = target ? join(ROOT, dirname(page), target) : join(ROOT, page);
    expect(existsSync(path), target).toBe(true);
    if (heading) expect(anchorsOf(path), target).toContain(heading);
  }
});

test("the manual's index lists every page", () => {
  const index = readFileSync(join(ROOT, 'docs/README.md'), 'utf8');
  const manual = pages.filter((page) => /^docs\/.*\//.test(page));
  expect(manual.filter((page) => !index.includes(`(${relative('docs', page)})`))).toEqual([]);
});
