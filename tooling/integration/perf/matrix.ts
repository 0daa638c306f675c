import type { AcceptedMatrix } from '@servicecut/matrix/node';
import { runApp } from '../../testing/commands.js';
import { type Figure, ms, timed, workPath } from './measure.js';

const ENOUGH_PACKETS = 1000;

export async function* matrixSuite(): AsyncIterable<Figure> {
  const folder = workPath('matrix');
  const run = await timed(() => runApp('bench', ['matrix', '--out', folder, '--backend', 'cpu']))();
  const began = performance.now();
  const { findings }: AcceptedMatrix = runApp('verify', [folder, '--json']).json;
  const verify = performance.now() - began;
  const { canonicalBytes, codedBytes, zeroCoordinates, expectedZeros, scalePairs } = findings;
  yield {
    what: 'Verifying 144 runs without replay ÷ running them',
    value: verify / run,
    atMost: 0.2,
    note: `${ms(verify)} ÷ ${ms(run)}`,
  };
  yield {
    what: 'Uncoded frames ÷ coded',
    value: canonicalBytes / codedBytes,
    atLeast: 4,
    note: `${canonicalBytes} ÷ ${codedBytes} bytes`,
  };
  yield {
    what: 'Worst of U0 and U1 in 36 rows, in standard errors',
    value: findings.worstServiceStandardErrors,
    atMost: 4,
  };
  yield {
    what: 'Zero impacts ÷ predicted',
    value: zeroCoordinates / expectedZeros,
    note: `${zeroCoordinates} ÷ ${expectedZeros.toFixed()}`,
  };
  const ratios = scalePairs
    .filter((pair) => pair.expectedColdPackets >= ENOUGH_PACKETS)
    .map((pair) => pair.leastImpactRatio ?? 0);
  yield {
    what: `I_min at 4B ÷ at B, where a cold block expects ${ENOUGH_PACKETS} packets`,
    value: ratios.reduce((a, b) => a + b) / ratios.length,
    note: `mean of ${ratios.length} pairs, ${Math.min(...ratios).toFixed(3)} to ${Math.max(...ratios).toFixed(3)}`,
  };
}
