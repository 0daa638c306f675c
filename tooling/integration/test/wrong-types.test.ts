// Takes a valid call of every exported function, constructor and method, and puts a value of each wrong type in place
// of each argument, and of each field and first item inside it. Every such call must be refused with a ServicecutError.
import { expect, test } from 'vitest';
import { startRedis } from '../../testing/redis.js';
import { entryPoints, needsOf } from '../api/entry-points.js';
import { inChild } from '../api/in-child.js';
import { OTHER_CALLS } from '../api/method-calls.js';
import { signatures } from '../api/signatures.js';

/** Calls that are not tried. */
const UNTRIED = [
  // Only the library makes these errors.
  /^(DeviceLostError|KnownAnswerError)/,
  // These need an adapter.
  /^(create|open)GpuAccumulator\./,
];
const OPEN_A_DEVICE = ['createGpuAccumulator', 'openGpuAccumulator', 'runCrossover'];

const [SAME, ANY] = [/^gave the same$/, /^gave /];
/** Wrong types that get a right answer, as they did in 0.1. */
const ANSWERED: [call: RegExp, outcome: RegExp][] = [
  // Nothing is stored under a key of the wrong type, so it is not found. Reads are too hot to check.
  [/^LineageCache\.(get|peek|has|pin|unpin|impactOf) key /, SAME],
  [/^PolicyCache\.(has|remove|pin|unpin) id /, /^gave (the same|false)$/],
  [/AuditLog\.why key /, /^gave undefined$/],
  // What the call does not read.
  [/^(createFrame|mergeSummaries|victimOf) \w+\.\w+ /, SAME],
  [/^(packetAt scenario\.resident|ResidencyIndex scenario\.redundancy|PolicyCache\.request size) /, SAME],
  [/^dualBound program\.(integers|start) /, SAME],
  // A name that only a message would show.
  [/^(within place|read(Cluster|Inputs|Network) \S+\.name) /, SAME],
  [/^(ServicecutError|badArgument|explainIoError)\S* \S+ <- (number|null)/, /^gave _?ServicecutError/],
  [/^(badArgument place|explainIoError path) <- undefined|^ServicecutError code <- string/, /^gave _?ServicecutError/],
  // Nothing reads as no, none or blank, and a number as a label.
  [/^(RequestAccumulator resident.0.|graphToNetworkFile \S+\.(attributes|undirected)) <- (undefined|null)/, SAME],
  [/^(rounded decimals|summaryToJson summary\.\w+Parents?|table(Csv|Text) table\.rows\S+) <- (undefined|null)/, ANY],
  [/^chartReport \S+\.(caption|log|reference) <- null/, ANY],
  [/^(chartReport \S+\.(title|caption|label|name)|table(Csv|Text) table\.columns.0.) <- number/, ANY],
  // An empty list, or a record without fields, does for an empty one of another kind.
  [/^(reconcileLogs logs|curvePoints misses|(simulatePrefixes|sizePrefixCache) trace.0.) <- list/, ANY],
  [/^tableOf records.0. <- (list|object)/, ANY],
  // A certificate's content is for the checker to judge. It ignores the fields of other kinds of claim.
  [/^verifyCertificate certificate\.(claim|evidence)/, /^gave \{ accepted: false/],
  [/^verifyCertificate certificate\.(claim|evidence)\.(?!kind|served|victim|impact|before|after|labels)/, ANY],
  [/^certificate(Text|Bytes) certificate\.(claim|evidence)\./, ANY],
  // A browser without WebGPU has no `navigator.gpu`.
  [/^createGpuAccumulator gpu <- (undefined|null)/, /^threw ServicecutError: there is no WebGPU adapter/],
];

const declared = signatures();
const examples = new Map(entryPoints().map(({ name, examples }) => [name, examples[0]]));
const programs = Object.keys(declared)
  .filter((name) => !UNTRIED.some((pattern) => pattern.test(name)))
  .map((name) => [name, OTHER_CALLS[name] ?? examples.get(name.split('.')[0])]);

async function expectRefusals(isChosen, env) {
  const chosen = programs.filter(([, program]) => isChosen(program ?? ''));
  const job = { signatures: declared, programs: Object.fromEntries(chosen), refusalsOnly: OPEN_A_DEVICE };
  const { tried, faults } = await inChild('try-wrong-types.ts', job, env);
  const isAnswered = (call) => ANSWERED.some(([which, outcome]) => which.test(call) && outcome.test(faults[call]));
  const left = Object.keys(faults).filter((call) => !isAnswered(call));
  expect(left.map((call) => `${call}: ${faults[call]}`)).toEqual([]);
  expect(tried).toBeGreaterThan(5 * chosen.length);
  return Object.keys(faults);
}

test('a call with a value of the wrong type throws ServicecutError', async () => {
  const answered = await expectRefusals((program) => needsOf(program) !== 'redis');
  // To refuse one of these would break a program that works.
  expect(ANSWERED.filter(([which]) => !answered.some((call) => which.test(call)))).toEqual([]);
});

test('so does one that would use Redis', async (context) => {
  await expectRefusals((program) => needsOf(program) === 'redis', { REDIS_URL: (await startRedis(context)).url });
});
