import { mkdir, writeFile } from 'node:fs/promises';
import type { Plugin } from 'esbuild';
import type { Options } from 'tsup';
import { commandFolders } from './commands.js';
import { embed } from './embed.js';
import { noticesOf } from './page.js';

/** The build of one package, from its entry files. */
export function bundle(...entries: string[]): Options {
  return {
    entry: entries,
    format: 'esm',
    target: 'node20',
    splitting: true,
    removeNodeProtocol: false,
    clean: true,
    esbuildPlugins: [embed],
  };
}

/** Writes the licences of the libraries that a build has taken in. */
const notices: Plugin = {
  name: 'notices',
  setup(builder) {
    builder.initialOptions.metafile = true;
    builder.onEnd(async ({ metafile }) => {
      await mkdir('dist', { recursive: true });
      await writeFile('dist/notices.txt', noticesOf(Object.keys(metafile?.inputs ?? {})));
    });
  },
};

/**
 * The build of a command. It takes in the modules that match `inside`, since loading them one by one takes several
 * times as long as starting Node. By default that is the parser of arguments alone.
 */
export function bundleCommand(inside: RegExp = /^commander$/): Options {
  return {
    ...bundle('src/cli.ts'),
    noExternal: [inside],
    minifyWhitespace: true,
    // The CommonJS libraries require only Node's own modules.
    banner: { js: 'var require = process.getBuiltinModule;' },
    esbuildPlugins: [embed, commandFolders, notices],
    esbuildOptions(options) {
      options.mainFields = ['module', 'main'];
    },
  };
}
