import { isBuiltin } from 'node:module';
import { resolve } from 'node:path';
import type { Plugin } from 'vitest/config';
import { EMBEDDED, embedded } from './embed.js';

export const embedInVite: Plugin = {
  name: 'embed',
  enforce: 'pre',
  async load(id) {
    if (!EMBEDDED.test(id)) return;
    const [path, kind] = id.split('?');
    const { code, inputs } = await embedded(path, kind);
    for (const input of inputs) if (!input.includes('node_modules')) this.addWatchFile(resolve(input));
    return { code, map: { mappings: '' } };
  },
};

/**
 * Vite's module runner reads an import through a getter at every use, which slows a hot loop several times over.
 * This copies each into a constant. That is safe while no files import each other in a circle, which a test holds,
 * and none exports a variable that it reassigns. Node's own modules stay live, since tests put faults into them.
 */
export const bindImports: Plugin = {
  name: 'bind-imports',
  transform(code, id) {
    if (!id.endsWith('.ts') || id.includes('node_modules')) return;
    let bound = code;
    for (const node of this.parse(code).body.toReversed()) {
      if (node.type === 'ExportNamedDeclaration' && node.declaration?.type === 'VariableDeclaration') {
        if (node.declaration.kind !== 'const') this.error(`${id} exports a variable, whose changes tests would miss`);
      }
      if (node.type !== 'ImportDeclaration' || node.specifiers.length === 0) continue;
      const from = node.source.value;
      if (isBuiltin(from) || from === 'vitest') continue;
      let statement = code.slice(node.start, node.end);
      for (const specifier of node.specifiers.toReversed()) {
        const { name, start, end } = specifier.local;
        const shorthand = specifier.type === 'ImportSpecifier' && specifier.imported.start === start;
        const [before, after] = [statement.slice(0, start - node.start), statement.slice(end - node.start)];
        statement = `${before}${shorthand ? `${name} as ` : ''}live$${name}${after};const ${name} = live$${name}`;
      }
      bound = `${bound.slice(0, node.start)}${statement};${bound.slice(node.end)}`;
    }
    // Only the lines of imports change, and only in length, so the source map still holds.
    return { code: bound, map: null };
  },
};
