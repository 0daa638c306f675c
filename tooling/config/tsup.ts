import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, relative, resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';
import type { Options } from 'tsup';
import { bundlePage, noticesOf } from './page.js';

async function compileWasm(path: string): Promise<Uint8Array> {
  const { compileString } = await import('assemblyscript/asc');
  const { binary, error, stderr } = await compileString(await readFile(path, 'utf8'), {
    optimizeLevel: 3,
    shrinkLevel: 0,
    noAssert: true,
    runtime: 'stub',
    enable: ['simd'],
  });
  if (error || !binary) throw new Error(`${path} did not compile:\n${stderr.toString()}`);
  return binary;
}

async function bundleScript(path: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [path],
    bundle: true,
    write: false,
    minify: true,
    format: 'iife',
    platform: 'node',
    mainFields: ['module', 'main'],
    target: 'es2022',
  });
  return outputFiles[0].text;
}

/**
 * `import x from './kernel.ts?wasm'` gives compiled AssemblyScript, and `'./worker.ts?script'` a whole script as text.
 * `'./main.ts?page'` gives a script for a browser, with its hash and its libraries' licences.
 * Embedding them leaves no file to locate at run time, so they survive any user's bundler.
 */
const embed: Plugin = {
  name: 'embed',
  setup(builder) {
    builder.onResolve({ filter: /\?(wasm|script|page)$/ }, ({ path, importer }) => {
      const [file, namespace] = path.split('?');
      return { path: relative('.', resolve(dirname(importer), file)), namespace };
    });
    builder.onLoad({ filter: /./, namespace: 'wasm' }, async ({ path }) => ({
      contents: `export default Uint8Array.of(${(await compileWasm(path)).join()});`,
    }));
    builder.onLoad({ filter: /./, namespace: 'script' }, async ({ path }) => ({
      contents: await bundleScript(path),
      loader: 'text',
    }));
    builder.onLoad({ filter: /./, namespace: 'page' }, async ({ path }) => ({
      contents: `export default ${JSON.stringify(await bundlePage(path))};`,
    }));
  },
};

/** The build of one package, from the names of its entry files in src/. */
export function bundle(...entries: string[]): Options {
  return {
    entry: entries.map((name) => `src/${name}.ts`),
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
    ...bundle('cli'),
    noExternal: [inside],
    minifyWhitespace: true,
    // The CommonJS libraries require only Node's own modules.
    banner: { js: 'var require = process.getBuiltinModule;' },
    esbuildPlugins: [embed, notices],
    esbuildOptions(options) {
      options.mainFields = ['module', 'main'];
    },
  };
}
