import { badArgument } from '@servicecut/errors';
import type { Network } from './network.js';

/** Refuses anything but a {@link Network}, such as the file from which one is made. It does not look inside. */
export function checkNetwork(network: Network): void {
  if (typeof network?.locationCount !== 'number' || !('ids' in Object(network.nodes)) || !network.links?.start)
    throw badArgument('network', 'a Network', network, 'Make one with createNetwork or readNetwork');
}
