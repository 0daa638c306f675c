import { appendFileSync } from 'node:fs';
import { arch, cpus, freemem, loadavg, platform, totalmem } from 'node:os';

const SAMPLE_EVERY_MS = 5000;
const MIB = 2 ** 20;

export interface HostLoad {
  /** Of all cores together, used by this process. */
  readonly hostCpuPercent: number;
  readonly hostMemoryMiB: number;
}

/** Each call gives the load since the call before. */
export function loadMeter(): () => HostLoad {
  const cores = cpus().length || 1;
  let usage = process.cpuUsage();
  let time = performance.now();
  return () => {
    const { user, system } = process.cpuUsage(usage);
    const share = (user + system) / 1000 / (performance.now() - time) / cores;
    usage = process.cpuUsage();
    time = performance.now();
    return {
      hostCpuPercent: Math.round(1000 * share) / 10,
      hostMemoryMiB: Math.round(process.memoryUsage.rss() / MIB),
    };
  };
}

/** Appends a description of the host, and then a sample every five seconds until the returned function is called. */
export function recordTelemetry(path: string): () => void {
  const write = (record: object): void => appendFileSync(path, `${JSON.stringify({ time: new Date(), ...record })}\n`);
  const meter = loadMeter();
  const sample = (): void => write({ ...meter(), loadAverage: loadavg()[0], freeMiB: Math.round(freemem() / MIB) });
  const memoryMiB = Math.round(totalmem() / MIB);
  write({
    cpu: cpus()[0]?.model,
    cores: cpus().length,
    memoryMiB,
    platform: platform(),
    arch: arch(),
    node: process.version,
  });
  const timer = setInterval(() => {
    try {
      sample();
    } catch {
      // A full disk is reported by the next write that matters.
    }
  }, SAMPLE_EVERY_MS);
  return () => {
    clearInterval(timer);
    sample();
  };
}
