export type { NamedInput, NetworkFormat, ReadNetworkOptions } from './options.js';
export { type Reading, readInputs, readNetwork } from './read-network.js';
export type { DecimalMark } from './tables/numbers.js';
