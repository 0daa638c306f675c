export { createGpuAccumulator, type GpuAccumulator } from './accumulator.js';
export { DeviceLostError } from './device-lost-error.js';
export { KnownAnswerError } from './known-answers.js';
export type { GpuMode, GpuOptions } from './options.js';
