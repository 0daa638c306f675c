export { createGpuAccumulator, type GpuAccumulator } from './accumulator.js';
export { DeviceLostError } from './device-lost-error.js';
export type { GpuMode, GpuOptions } from './options.js';
