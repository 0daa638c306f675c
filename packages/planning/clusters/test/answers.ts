import { decide } from '@servicecut/impact';

export function answerOf(network, blocks, options = {}) {
  try {
    return decide(network, blocks, options).safe ? 'safe' : 'unsafe';
  } catch (error) {
    if (error.code !== 'cannot-tell') throw error;
    return 'cannot tell';
  }
}
