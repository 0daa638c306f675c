/** Text in a shader, and what a faulty compiler makes of it. */
export type Miscompilation = readonly [right: string, wrong: string];

/** A real adapter that calls itself hardware, and compiles every shader with this fault, if one is given. */
export function miscompilingGpu(gpu: GPU, fault?: Miscompilation): GPU {
  const info = { vendor: 'test', architecture: '', device: 'test-card', description: '' };
  const requestAdapter = async (request: GPURequestAdapterOptions): Promise<unknown> => {
    const adapter = await gpu.requestAdapter(request);
    if (!adapter) return null;
    const requestDevice = async (descriptor: GPUDeviceDescriptor): Promise<GPUDevice> => {
      const device = await adapter.requestDevice(descriptor);
      const compile = device.createShaderModule.bind(device);
      const value = ({ code }: GPUShaderModuleDescriptor): GPUShaderModule =>
        compile({ code: fault ? code.replace(...fault) : code });
      return Object.defineProperty(device, 'createShaderModule', { value });
    };
    return { info, limits: adapter.limits, features: adapter.features, requestDevice };
  };
  return { requestAdapter } as GPU;
}
