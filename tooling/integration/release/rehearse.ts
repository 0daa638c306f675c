// `pnpm release:rehearse`: publishes to a throwaway registry on loopback, installs from it, and runs the main job.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT } from '../../testing/commands.js';
import { freePort } from '../../testing/ports.js';
import { publishedMembers } from '../../testing/workspace.js';
import { runMainJob } from './main-job.js';
import { emptyProject, install, remove, shellIn } from './shell.js';

/** The last line of Verdaccio that runs on Node 20. */
const VERDACCIO = 'verdaccio@~6.1.6';

async function untilAnswering(url: string): Promise<void> {
  for (let tries = 0; tries < 120; tries++) {
    if (
      await fetch(`${url}-/ping`).then(
        ({ ok }) => ok,
        () => false,
      )
    )
      return;
    await sleep(500);
  }
  throw new Error('the throwaway registry did not start');
}

function publish(url: string, folder: string): void {
  const userconfig = join(folder, 'npmrc');
  writeFileSync(userconfig, `${url.slice('http:'.length)}:_authToken=rehearsal\n`);
  const shell = shellIn(ROOT, {
    npm_config_userconfig: userconfig,
    NPM_CONFIG_USERCONFIG: userconfig,
    npm_config_registry: url,
    NPM_CONFIG_REGISTRY: url,
    'npm_config_@servicecut:registry': url,
  });
  for (const client of ['npm', 'pnpm']) {
    for (const setting of ['registry', '@servicecut:registry']) {
      assert.equal(shell(client, 'config', 'get', setting).trim(), url, `${client} would publish somewhere else`);
    }
  }
  shell('pnpm', 'exec', 'changeset', 'publish', '--no-git-tag');
}

const [home, project] = [emptyProject(), emptyProject()];
const address = `127.0.0.1:${await freePort()}`;
const url = `http://${address}/`;
// With no uplinks, it forwards nothing.
const config = {
  storage: 'storage',
  web: { enable: false },
  max_body_size: '50mb',
  packages: { '@servicecut/*': { access: '$all', publish: '$all' } },
};
writeFileSync(join(home, 'config.yaml'), JSON.stringify(config));
install(shellIn(home), VERDACCIO);
const args = ['node_modules/verdaccio/bin/verdaccio', '--config', 'config.yaml', '--listen', address];
const registry = spawn(process.execPath, args, { cwd: home, stdio: 'ignore' });
const exited = once(registry, 'exit');
try {
  await untilAnswering(url);
  publish(url, home);
  const manifests = publishedMembers().map(({ manifest }) => manifest);
  install(shellIn(project), `--@servicecut:registry=${url}`, ...manifests.map(({ name }) => name));
  for (const { name, version } of manifests) {
    assert.equal(
      JSON.parse(readFileSync(join(project, 'node_modules', name, 'package.json'), 'utf8')).version,
      version,
    );
  }
  runMainJob(project);
  console.log(`Published ${manifests.length} packages on loopback, installed them, and the three commands work.`);
} finally {
  registry.kill();
  await exited;
  remove(home);
  remove(project);
}
