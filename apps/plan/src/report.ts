import { basename } from 'node:path';
import { rank } from '@servicecut/impact';
import { type NetworkReport, networkReport } from '@servicecut/report/html';

/** What a command has to show. One that has priced every block passes the prices on. */
export interface Picture extends Pick<NetworkReport, 'network' | 'evict' | 'unit'> {
  readonly command: string;
  readonly blocks?: NetworkReport['blocks'];
}

/** The page for an answer. It names the file without its folder, since pages get passed around. */
export function reportOf(files: readonly string[], verdict: string, { command, blocks, ...picture }: Picture): string {
  const title = `servicecut ${command}: ${files.map((file) => (file === '-' ? 'standard input' : basename(file))).join(', ')}`;
  return networkReport({ ...picture, title, verdict, blocks: blocks ?? rank(picture.network).blocks });
}
