// Compares a release's flags and JSON fields with today's, both in the form of their snapshots.

/** The lines of each block, whose first line is its heading. */
export function blocksOf(snapshot: string): string[][] {
  return snapshot
    .trim()
    .split(/\n{2,}/)
    .map((block) => block.split('\n').map((line) => line.trim()));
}

/** How many values a usage line or a flag needs, and how many it takes. */
function arityOf(text: string): { least: number; most: number } {
  const values = text.replace(/ \(.*|\[options\]/g, '').match(/<.*?>|\[.*?\]/g) ?? [];
  const most = values.some((value) => value.includes('...')) ? Number.POSITIVE_INFINITY : values.length;
  return { least: values.filter((value) => value.startsWith('<')).length, most };
}

function takesAsMany(old: string, now: string): boolean {
  const [was, is] = [arityOf(old), arityOf(now)];
  return is.least <= was.least && is.most >= was.most;
}

const commandOf = (usage: string): string => usage.replace(/^Usage: | \[options\].*/g, '');
const namesOf = (flag: string): string[] => flag.replace(/ [<[(].*/, '').split(', ');
const choicesOf = (flag: string): string[] | undefined =>
  /choices: ("[^"]*"(?:, "[^"]*")*)/.exec(flag)?.[1].split(', ');
const defaultOf = (flag: string): string | undefined => /default: (.*)\)$/.exec(flag)?.[1];

function flagFaults(old: string, now: string | undefined): string[] {
  if (now === undefined) return ['is gone'];
  const [was, is] = [choicesOf(old), choicesOf(now)];
  const faults = (was ?? []).filter((choice) => !is?.includes(choice)).map((choice) => `has lost the choice ${choice}`);
  if (is && !was) faults.push('now takes only some values');
  // A switch that took a value would swallow the next argument.
  if (!takesAsMany(old, now) || (arityOf(old).most === 0 && arityOf(now).most > 0)) faults.push('takes other values');
  // Help may stop stating a default, but may not state another.
  if (defaultOf(old) && defaultOf(now) && defaultOf(old) !== defaultOf(now)) faults.push('has another default');
  return faults;
}

export function brokenFlags(released: string, today: string): string[] {
  const commands = new Map(blocksOf(today).map((lines) => [commandOf(lines[0]), lines]));
  return blocksOf(released).flatMap(([usage, ...flags]) => {
    const command = commandOf(usage);
    const [usageNow, ...flagsNow] = commands.get(command) ?? [];
    if (!usageNow) return `${command} is gone`;
    const faults = flags.flatMap((flag) =>
      namesOf(flag).flatMap((name) => {
        const now = flagsNow.find((each) => namesOf(each).includes(name));
        return flagFaults(flag, now).map((fault) => `${command} ${name} ${fault}`);
      }),
    );
    return takesAsMany(usage, usageNow) ? faults : [`${command} takes other arguments`, ...faults];
  });
}

/** `fieldsToday` runs one of the release's own commands. A list that was empty may hold anything. */
export function brokenFields(released: string, fieldsToday: (command: string) => readonly string[]): string[] {
  return blocksOf(released).flatMap(([heading, ...fields]) => {
    const now = fieldsToday(heading.slice('$ '.length));
    const isKept = (field: string): boolean =>
      now.some((each) => (field.endsWith('[]') ? each.startsWith(field) : each === field));
    return fields.filter((field) => !isKept(field)).map((field) => `${heading} has lost ${field}`);
  });
}
