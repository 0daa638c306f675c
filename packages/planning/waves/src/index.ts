export { planWaves, type WavePlan, type WavesOptions } from './waves.js';
