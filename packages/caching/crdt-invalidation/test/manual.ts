import { readFileSync } from 'node:fs';

const MANUAL = readFileSync(new URL('../../../../docs/guides/replication.md', import.meta.url), 'utf8');

/** The block of docs/guides/replication.md that holds this text. */
export function blockWith(text) {
  return Array.from(MANUAL.matchAll(/^```\w+\n(.*?)^```$/gms), ([, body]) => body).find((body) => body.includes(text));
}

/** Runs an example that needs a server, with these names in place of its imports, and returns its replica. */
export function runExample(text, names) {
  const body = blockWith(text).replace(/^import .*$/gm, '');
  return new Function(...Object.keys(names), `return (async () => { ${body}; return replica; })()`)(
    ...Object.values(names),
  );
}

/** The manual's ACL rules, and those that it adds for a setup. */
export function aclRules(setup?) {
  const rules = blockWith('ACL SETUSER').trim().split(/\s+/).slice(3);
  const row = setup ? new RegExp(`^\\| ${setup} +\\| \`(\\+.*)\` +\\|$`, 'm').exec(MANUAL)[1] : '';
  return { rules, extra: row.replaceAll('\\|', '|').split(' ') };
}
