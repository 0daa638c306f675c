import { ServicecutError } from '@servicecut/errors';

/** What can be wrong with stored frames. It is the `rule` of the `ServicecutError` that the decoders throw. */
export type Fault = 'file-header' | 'truncated' | 'frame-fields' | 'payload' | 'audit-sample' | 'frame-digest';

export function fault(rule: Fault, problem: string): never {
  throw new ServicecutError('rejected', problem, { rule });
}
