import { badArgument } from '@servicecut/errors';
import { checkCallback, checkShape } from '@servicecut/errors/internal';
import type { Policy, PolicyContext, PolicyFactory } from './policy.js';

export function checkContext(context: PolicyContext): PolicyContext {
  checkShape('context', context, { 'sized?': 'flag', 'seed?': 'numeric' });
  const { capacity } = context;
  if (!(typeof capacity === 'number' && capacity >= 0))
    throw badArgument('capacity', 'a number that is not negative', capacity);
  for (const name of ['forget', 'now', 'nextRequest'] as const) checkCallback(name, context[name]);
  return context;
}

/** Runs a factory, which may be a user's. */
export function createPolicy(factory: PolicyFactory, context: PolicyContext): Policy {
  const policy = factory(checkContext(context));
  for (const name of ['hit', 'admit', 'evict'] as const)
    if (typeof policy?.[name] !== 'function') throw badArgument(`policy.${name}`, 'a method', policy?.[name]);
  return policy;
}
