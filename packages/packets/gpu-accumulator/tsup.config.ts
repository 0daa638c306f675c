import type { Options } from 'tsup';
import { bundle } from '../../../tooling/config/tsup.js';

export default (flags: Options): Options => {
  // Users need the GPU type, but bundling drops reference directives, and `--dts-only` overrides any `dts` set here.
  if (typeof flags.dts === 'object') flags.dts.banner = '/// <reference types="@webgpu/types" />';
  return bundle('index', 'node');
};
