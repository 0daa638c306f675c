import { join } from 'node:path';
import ts from 'typescript';
import { ROOT } from '../../testing/commands.js';

/** A TypeScript program of modules held in memory, which import the packages' source. They come back in order. */
export function compile(texts: readonly string[]): { program: ts.Program; modules: ts.SourceFile[] } {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent({ ...config, include: [], files: [] }, ts.sys, ROOT);
  const files = new Map(texts.map((text, at) => [join(ROOT, `tooling/integration/in-memory-${at}.ts`), text]));
  const host = ts.createCompilerHost(options);
  host.readFile = (file: string): string | undefined => files.get(file) ?? ts.sys.readFile(file);
  const program = ts.createProgram([...files.keys()], { ...options, noUnusedLocals: false }, host);
  return { program, modules: [...files.keys()].map((file) => program.getSourceFile(file) as ts.SourceFile) };
}

/** Declared by us, not by the language or a library. */
export const isOurs = (symbol: ts.Symbol): boolean =>
  symbol.declarations?.some((each) => !each.getSourceFile().fileName.includes('node_modules')) ?? false;

export const isInternal = (symbol: ts.Symbol): boolean => symbol.getJsDocTags().some(({ name }) => name === 'internal');
