/** The part of `GPUAdapterInfo` that says what an adapter is. */
export interface AdapterIdentity {
  readonly vendor: string;
  readonly architecture: string;
  readonly device: string;
  readonly description: string;
  readonly isFallbackAdapter?: boolean;
}

/** Renderers that run on the CPU. Through OpenGL they do not call themselves fallback adapters. */
const SOFTWARE = /swiftshader|llvmpipe|lavapipe|softpipe|software|basic.render|\bwarp\b/i;

/** The kernels need nothing beyond compatibility mode, so older GPUs are welcome. */
export const ADAPTER_REQUESTS: readonly GPURequestAdapterOptions[] = [
  { powerPreference: 'high-performance' },
  { powerPreference: 'high-performance', featureLevel: 'compatibility' },
];

export function isSoftware({ vendor, architecture, device, description, isFallbackAdapter }: AdapterIdentity): boolean {
  return isFallbackAdapter === true || SOFTWARE.test([vendor, architecture, device, description].join(' '));
}

export function describeAdapter(identity: AdapterIdentity): string {
  const { vendor, architecture, device, description } = identity;
  // Dawn gives the model as a slug, and browsers may withhold it.
  const model = device.replaceAll('-', ' ').trim();
  const name = model || description || `${vendor} ${architecture}`.trim() || 'an unnamed adapter';
  return `WebGPU on ${name}${isSoftware(identity) ? ' (a software adapter, not a GPU)' : ''}`;
}
