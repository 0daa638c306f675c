import kernelBytes from '../assembly/kernel.ts?wasm';

let compiled: Promise<WebAssembly.Module> | undefined;

export function compileKernel(): Promise<WebAssembly.Module> {
  compiled ??= WebAssembly.compile(kernelBytes);
  return compiled;
}
