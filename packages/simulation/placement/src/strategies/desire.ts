// Sections 5.3.2 and 5.4.1, and Appendix A, of the REMARC paper.
// The paper cited here is "REMARC: Reduction-Modeled Adaptive Replacement".
import { LAMBDA } from '../remarc/state.js';
import { type StrategyFactory, scanCycle } from './strategy.js';

/**
 * Each node keeps a fading count of its own requests for every key. It takes a key that it wants more than `ratio`
 * times as much as the holder does, and more than the resident it would displace. One move is allowed in `every`
 * requests.
 */
export function desire({ ratio, every }: Record<string, number>): StrategyFactory {
  return (problem, layout) => {
    const { keyCount, nodeCount } = problem;
    const desires = new Float64Array(keyCount * nodeCount);
    const desireOf = (key: number, node: number): number => desires[key * nodeCount + node];
    const cycle = scanCycle(problem);
    let allowedFrom = 0;
    return (key, source, at) => {
      if (at % cycle === 0) for (let cell = 0; cell < desires.length; cell++) desires[cell] *= LAMBDA;
      const wanted = ++desires[key * nodeCount + source];
      const holder = layout.holder[key];
      if (holder === source || at < allowedFrom || wanted <= ratio * desireOf(key, holder)) return;
      let victim = -1;
      if (layout.isFull(source)) {
        victim = layout.weakest(source, desireOf, holder);
        if (victim < 0 || wanted <= desireOf(victim, source)) return;
      }
      layout.move(key, source, victim);
      allowedFrom = at + every;
    };
  };
}
