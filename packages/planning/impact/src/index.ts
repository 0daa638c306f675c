export {
  check,
  type EvictionCheck,
  isServed,
  residentWithout,
  unservedDemands,
  unservedProtectedDemands,
} from './check.js';
export { type DecideOptions, type Decision, decide } from './decide.js';
export { LivePrices } from './live-prices.js';
export { labelsFor, type Prices, priceBlocks } from './price.js';
export { type RankedBlock, type Ranking, rank } from './rank.js';
export { type Reach, reach } from './reach.js';
