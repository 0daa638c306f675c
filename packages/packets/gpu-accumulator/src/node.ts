import { ServicecutError } from '@servicecut/errors';
import { type GpuAccumulator, openOn } from './accumulator.js';
import { describeAdapter, isSoftware } from './adapter.js';
import type { AdapterSource } from './device.js';
import { type GpuOptions, validateOptions } from './options.js';
import { probeAdapter } from './probe.js';

/** Dawn's flags for its default back end, then for OpenGL ES. */
const BACKENDS = [[], ['backend=opengles']];
const INSTALL_DRIVER = "Install your GPU's Vulkan, Metal or Direct3D 12 driver";
const GET_ADAPTER =
  `${INSTALL_DRIVER}. For a software adapter on Debian 12, either install chromium and libvulkan1 and set ` +
  'VK_ICD_FILENAMES=/usr/lib/chromium/vk_swiftshader_icd.json (SwiftShader), ' +
  'or install libegl1 and libgles2 and set EGL_PLATFORM=surfaceless (llvmpipe)';

/** Options of {@link openGpuAccumulator}. */
export interface OpenGpuOptions extends GpuOptions {
  /** Refuses software adapters, quietly and without loading any driver into this process. */
  readonly hardwareOnly?: boolean;
}

function missingPackage(cause: unknown): never {
  throw new ServicecutError('unavailable', 'the optional package webgpu could not be loaded', {
    fix: 'Run npm install webgpu, on Linux, macOS or Windows',
    cause,
  });
}

function locatePackage(): string {
  try {
    return import.meta.resolve('webgpu');
  } catch (cause) {
    return missingPackage(cause);
  }
}

/** Applies the rule to replacement devices too. */
function withoutSoftware(gpu: GPU): AdapterSource {
  return {
    async requestAdapter(request) {
      const adapter = await gpu.requestAdapter(request);
      return adapter && !isSoftware(adapter.info) ? adapter : null;
    },
  };
}

/**
 * The WebGPU back end through the optional `webgpu` package. It prefers a GPU to a software adapter.
 *
 * @example
 * ```js
 * import { openGpuAccumulator } from '@servicecut/gpu-accumulator/node';
 *
 * const gpu = await openGpuAccumulator({ hardwareOnly: true });
 * const scenario = { blocks: 8, redundancy: 1, resident: 0.5, seed: 1n };
 * const summary = await gpu.accumulate(scenario, { from: 0n, packets: 1000n });
 * console.log(summary.oneParent); // => 510n
 * await gpu.close();
 * ```
 */
export async function openGpuAccumulator(options: OpenGpuOptions = {}): Promise<GpuAccumulator> {
  validateOptions(options);
  const { hardwareOnly = false } = options;
  const url = locatePackage();
  const identities = await Promise.all(BACKENDS.map((flags) => probeAdapter(url, flags)));
  const found = identities.flatMap((identity, at) => (identity ? [{ identity, flags: BACKENDS[at] }] : []));
  const chosen = found.find(({ identity }) => !isSoftware(identity)) ?? (hardwareOnly ? undefined : found.at(0));
  if (!chosen && hardwareOnly) {
    const only = found.length > 0 ? `, only ${describeAdapter(found[0].identity)}` : '';
    throw new ServicecutError('unavailable', `there is no hardware WebGPU adapter${only}`, { fix: INSTALL_DRIVER });
  }
  // Even with no adapter, so that a package that cannot load here is named as the cause.
  const { create } = await import('webgpu').catch(missingPackage);
  const gpu = chosen && create(chosen.flags);
  return openOn(gpu && hardwareOnly ? withoutSoftware(gpu) : gpu, options, GET_ADAPTER);
}
