export type { NamedInput, ReadNetworkOptions } from './networks/options.js';
export { type Reading, readInputs, readNetwork } from './networks/read-network.js';
export type { NetworkFormat } from './networks/registry.js';
export type { DecimalMark } from './tables/numbers.js';
