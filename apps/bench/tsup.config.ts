import type { Plugin } from 'esbuild';
import { bundleCommand } from '../../tooling/config/tsup.js';

/** saxes ships no licence to pass on, so it stays outside. It is loaded on use, since few runs read XML. */
const lateSaxes: Plugin = {
  name: 'late-saxes',
  setup(builder) {
    builder.onResolve({ filter: /^saxes$/ }, ({ path }) => ({ path, namespace: 'late' }));
    builder.onLoad({ filter: /./, namespace: 'late' }, () => ({
      contents: `export function SaxesParser(options) {
        const load = process.getBuiltinModule('node:module').createRequire(import.meta.url);
        return new (load('saxes').SaxesParser)(options);
      }`,
    }));
  },
};

// The solver must stay beside HiGHS, which it finds at run time, and throw the same errors as the rest.
const options = bundleCommand(/^(?!node:|@servicecut\/(solver|errors)|webgpu|bullmq)/);

export default {
  ...options,
  external: ['webgpu', 'bullmq'],
  esbuildPlugins: [lateSaxes, ...(options.esbuildPlugins ?? [])],
};
