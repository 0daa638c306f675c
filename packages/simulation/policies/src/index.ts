export type { LoadReport, Policy, PolicyContext, PolicyFactory } from './policy.js';
export { PolicyCache } from './policy-cache.js';
export { POLICY_NAMES, policyNamed } from './registry.js';
