import { nameOf } from './layout.js';
import type { Session } from './session.js';

/**
 * A count of this cache's changes, kept in the store. If the store has a lower one, it has gone back in time, as
 * Redis does when it restarts from a snapshot, and what was deleted may be there again.
 */
export class Witness {
  readonly #name: string;
  #count = 0;
  #written = 0;
  #writtenUntil = 0;
  #life = 0;
  #writing: Promise<void> = Promise.resolve();

  constructor(owner: string) {
    this.#name = nameOf('witness', owner);
  }

  /** The count must last as long as an entry that could come back. */
  cover(life: number): void {
    this.#life = Math.max(this.#life, life);
  }

  /** One write at a time, so that they arrive in order. Each covers all the changes before it. */
  record(session: Session): Promise<void> {
    const mine = ++this.#count;
    const write = async (): Promise<void> => {
      if (this.#written >= mine) return;
      const [count, until] = [this.#count, performance.now() + this.#life];
      await session.set(this.#name, count, 2 * this.#life);
      [this.#written, this.#writtenUntil] = [count, until];
    };
    // The change itself has been made, whatever becomes of this.
    const writing = Promise.race([this.#writing, session.over]).then(write).catch(ignore);
    this.#writing = Promise.race([writing, session.over]);
    return writing;
  }

  async isRolledBack(session: Session): Promise<boolean> {
    const expected = this.#written;
    if (expected === 0 || performance.now() > this.#writtenUntil) return false;
    const found = await session.get(this.#name);
    return !(typeof found === 'number' && found >= expected);
  }

  /** The rollback has been dealt with. */
  reset(): void {
    this.#written = 0;
  }
}

function ignore(): void {}
