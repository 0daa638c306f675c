/// <reference types="@webgpu/types" preserve="true" />
import { ADAPTER_REQUESTS, describeAdapter, isSoftware } from './adapter.js';
import type { GpuMode } from './options.js';
import { generateShader, REDUCE_SHADER } from './wgsl-kernels.js';

export type AdapterSource = Pick<GPU, 'requestAdapter'>;

const USUAL_WARP = 32;
const ERROR_FILTERS = ['validation', 'out-of-memory', 'internal'] as const;

/** A `GPUDevice`, what it can do, and its compiled shaders. */
export class Device {
  readonly handle: GPUDevice;
  readonly name: string;
  readonly software: boolean;
  /** Lanes in a warp. */
  readonly width: number;
  /** The largest storage buffer. */
  readonly mostBytes: number;
  readonly #pipelines = new Map<string, GPUComputePipeline>();
  #onLoss: ((error: Error) => void) | undefined;
  #loss: Error | undefined;

  /** Gives nothing if there is no adapter, or only a software one where `hardwareOnly` is set. */
  static async open(source: AdapterSource, hardwareOnly: boolean): Promise<Device | undefined> {
    for (const request of ADAPTER_REQUESTS) {
      const adapter = await source.requestAdapter(request);
      if (!adapter || (hardwareOnly && isSoftware(adapter.info))) continue;
      const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
      const handle = await adapter.requestDevice({
        requiredLimits: { maxBufferSize, maxStorageBufferBindingSize },
      });
      return new Device(handle, adapter);
    }
    return undefined;
  }

  private constructor(handle: GPUDevice, { info, features }: GPUAdapter) {
    this.handle = handle;
    this.name = describeAdapter(info);
    this.software = isSoftware(info);
    this.width = (features.has('subgroups') && info.subgroupMaxSize) || USUAL_WARP;
    this.mostBytes = Math.min(handle.limits.maxBufferSize, handle.limits.maxStorageBufferBindingSize);
    void handle.lost.then(({ message }) => {
      this.#loss = new Error(message || 'the driver gave no reason');
      this.#onLoss?.(this.#loss);
    });
  }

  /** The pipelines that generate and reduce, in that order. */
  async pipelinesFor(mode: GpuMode): Promise<GPUComputePipeline[]> {
    const generate = await this.#compile(generateShader(mode === 'grouped' ? 'workgroup' : 'lane'));
    return [generate, await this.#compile(REDUCE_SHADER)];
  }

  /** Waits for one thing at a time, and rejects on a loss, which some drivers tell only through `lost`. */
  wait<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      work.then(resolve, reject);
      this.#onLoss = reject;
      if (this.#loss) reject(this.#loss);
    });
  }

  /** Throws the errors of `work` that WebGPU would only log. After a throw, the device is fit only to be closed. */
  async checked<Result>(work: () => Promise<Result>): Promise<Result> {
    for (const filter of ERROR_FILTERS) this.handle.pushErrorScope(filter);
    const result = await work();
    const errors = await this.wait(Promise.all(ERROR_FILTERS.map(() => this.handle.popErrorScope())));
    for (const error of errors) if (error) throw new Error(error.message);
    return result;
  }

  async close(): Promise<void> {
    this.handle.destroy();
    await this.handle.lost;
  }

  async #compile(code: string): Promise<GPUComputePipeline> {
    const known = this.#pipelines.get(code);
    if (known) return known;
    const compute = { module: this.handle.createShaderModule({ code }) };
    const pipeline = await this.wait(this.handle.createComputePipelineAsync({ layout: 'auto', compute }));
    this.#pipelines.set(code, pipeline);
    return pipeline;
  }
}
