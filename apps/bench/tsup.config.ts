import { bundleCommand } from '../../tooling/config/tsup.js';

// The solver must stay beside HiGHS, which it finds at run time, and throw the same errors. saxes ships no licence.
export default {
  ...bundleCommand(/^(?!node:|saxes|@servicecut\/(solver|errors)|webgpu|bullmq)/),
  external: ['webgpu', 'bullmq'],
};
