import { expect, test } from 'vitest';
import { type App, runApp } from '../../testing/commands.js';
import { playground } from '../../testing/playground.js';

const APPS: App[] = ['plan', 'bench', 'verify'];

/** The help of a command, and of each of its subcommands. */
function helpPages(app: App): string[] {
  const top = runApp(app, ['--help']).stdout;
  const listed = top.split(/^Commands:$/m)[1] ?? '';
  const names = Array.from(listed.matchAll(/^ {2}([a-z][\w-]*)/gm), ([, name]) => name);
  return [top, ...names.filter((name) => name !== 'help').map((name) => runApp(app, [name, '--help']).stdout)];
}

test.each(APPS)('every help page of %s has an example that runs', (app) => {
  const shell = playground();
  for (const page of helpPages(app)) {
    const examples = Array.from(page.matchAll(/^ {2}\$ (.+)$/gm), ([, line]) => line);
    expect(examples, page).not.toEqual([]);
    for (const example of examples) {
      // A worker needs a server and never ends, so it gets an address that is refused once its flags are parsed.
      const offline = example.replace(/redis:\/\/\S+/, 'nowhere');
      const { status, stderr } = shell(offline);
      if (offline === example) expect(status, `${example}\n${stderr}`).toBe(0);
      else expect(stderr, example).toMatch(/Redis address is not a URL/);
    }
  }
});
