import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { launchBrowser } from '../../../tooling/testing/browser.js';
import { EXAMPLE, runApp } from '../../../tooling/testing/commands.js';
import { scratchFile, scratchFolder } from '../../../tooling/testing/scratch.js';

function csvOf(...args) {
  return runApp('bench', [...args, '--csv'])
    .stdout.trim()
    .split('\n')
    .map((line) => line.split(','));
}

test('a matrix gives its unrounded rows as CSV, and a page with each run on it', async (context) => {
  const report = join(scratchFolder(), 'matrix.html');
  const flags = ['--blocks', 64, '--redundancy', '1,2', '--resident', 0.7, '--replicates', 2, '--packets', 9999];
  const args = ['matrix', ...flags, '--backend', 'cpu', '--out', scratchFolder()];
  const { rows } = runApp('bench', [...args, '--json']).json;
  expect(csvOf(...args, '--report', report)).toEqual([
    Object.keys(rows[0]),
    ...rows.map((row) => Object.values(row).map(String)),
  ]);

  const page = await (await launchBrowser(context)).newPage();
  await page.goto(pathToFileURL(report).href);
  await page.locator('.panels svg').first().waitFor();
  expect(await page.textContent('h1')).toContain('39,996 packets');
  const dots = await page
    .locator('figure')
    .evaluateAll((figures) => figures.map((figure) => figure.querySelectorAll('.panels [aria-label=dot] > *').length));
  expect(dots).toEqual([4, 8, 8, 8, 2]);
});

test('a simulation leads with its finding, and needs no script for its warnings and tables', async (context) => {
  // A loop over 500 keys, on which LRU always misses until all of them fit.
  const file = scratchFile('loop.txt', Array.from({ length: 5000 }, (_, at) => `k${at % 500}\n`).join(''));
  const report = join(scratchFolder(), 'trace.html');
  const { stderr } = runApp('bench', ['trace', file, '--policy', 'fifo,belady', '--capacity', 4, '--report', report]);
  const page = await (await launchBrowser(context)).newPage({ javaScriptEnabled: false });
  await page.goto(pathToFileURL(report).href);
  expect(await page.textContent('h1')).toMatch(/^No policy without foresight beats lru here\. fifo equals .* belady/);
  expect(`warning: ${await page.innerText('.warnings li')}\n`).toBe(stderr);
  expect(await page.locator('tbody tr:visible').count()).toBe(2);
  expect(await page.innerText('.provenance')).toContain('servicecut-bench trace loop.txt --policy');
  expect(await page.innerText('body')).not.toContain('/');
});

test('stream and network give unrounded CSV, though not together with JSON', () => {
  const stream = ['stream', '--packets', 777, '--backend', 'reference'];
  const { zeroParents } = runApp('bench', [...stream, '--json']).json;
  expect(csvOf(...stream)[1]).toEqual(['none', zeroParents, String((100 * zeroParents) / 777)]);
  const network = ['network', EXAMPLE, '--count', 300, '--policy', 'lru'];
  const [result] = runApp('bench', [...network, '--json']).json.results;
  expect(csvOf(...network).slice(0, 2)).toEqual([Object.keys(result), Object.values(result).map(String)]);
  expect(runApp('bench', [...stream, '--csv', '--json']).status).toBe(2);
});
