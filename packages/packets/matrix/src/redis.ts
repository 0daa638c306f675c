export type { RedisOptions } from './redis/connect.js';
export { type RedisExecutorOptions, redisExecutor } from './redis/executor.js';
export { startWorker, type WorkerOptions } from './redis/worker.js';
