import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Plugin } from 'esbuild';

/** `import commands from './commands?flags'` gives the default export of each folder's flags.ts, so no list has to be kept. */
export const commandFolders: Plugin = {
  name: 'command-folders',
  setup(builder) {
    builder.onResolve({ filter: /\?flags$/ }, ({ path, resolveDir }) => ({
      path: relative('.', join(resolveDir, path.split('?')[0])),
      namespace: 'flags',
    }));
    builder.onLoad({ filter: /./, namespace: 'flags' }, ({ path }) => {
      const names = readdirSync(path, { withFileTypes: true })
        .filter((entry) => entry.isDirectory())
        .map(({ name }) => name)
        .sort();
      const imports = names.map((name, at) => `import command${at} from './${name}/flags.ts';`);
      return {
        contents: `${imports.join('')} export default [${names.map((_, at) => `command${at}`)}];`,
        resolveDir: path,
      };
    });
  },
};
