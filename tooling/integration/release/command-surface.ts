import { type App, ROOT, runApp } from '../../testing/commands.js';
import { playground } from '../../testing/playground.js';

/** The usage and flags of a command and its subcommands, read from their help. */
export function flagsOf(app: App, ...command: string[]): string {
  const help = runApp(app, [...command, '--help']).stdout.replace(/\n {4,}(?!-)/g, ' ');
  const flags = Array.from(help.matchAll(/^ {2}(-\S+(?: \S+)*)(?: {2,}(.*))?$/gm), ([, flag, about = '']) =>
    `  ${flag} ${/\((choices|default): .*\)$/.exec(about)?.[0] ?? ''}`.trimEnd(),
  );
  const subcommands = Array.from(help.matchAll(/^ {2}([a-z]+) \[options\]/gm), ([, name]) => flagsOf(app, name));
  return [[help.split('\n')[0], ...flags.sort(), ''].join('\n'), ...subcommands].join('\n');
}

/** Every path into a value, with the type found there. The entries of a list share a path. */
function fieldsOf(value: unknown, path = ''): string[] {
  if (Array.isArray(value) && value.length > 0) return value.flatMap((entry) => fieldsOf(entry, `${path}[]`));
  if (Array.isArray(value)) return [`${path}[]`];
  if (value === null || typeof value !== 'object') return [`${path}: ${value === null ? 'null' : typeof value}`];
  return Object.entries(value).flatMap(([name, entry]) => fieldsOf(entry, `${path}.${name}`));
}

/** Runs commands with --json in one scratch folder, and gives their fields. In them, `samples/` is 0.1's samples. */
export function fieldReader(): (command: string) => string[] {
  const shell = playground();
  return (command) => {
    const { status, stdout, stderr } = shell(
      `${command.replaceAll(' samples/', ` '${ROOT}'/tooling/samples/0.1/`)} --json`,
    );
    if (status !== 0 && status !== 1) throw new Error(`${command} failed:\n${stderr}`);
    return [...new Set(fieldsOf(JSON.parse(stdout)))].sort();
  };
}
