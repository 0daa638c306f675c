// Keyv 6 lives in this package, beside the root's Keyv 5, because its Redis adapter needs it under its own name.
export { default as KeyvRedis } from '@keyv/redis';
export { default as Keyv } from 'keyv';
