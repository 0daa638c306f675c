// A deposed master may go on answering as if nothing had happened, so a majority of other servers is asked.
//
// Two majorities share a member, and a member does not go back to an old view. So once a write to the new primary is
// confirmed, no lease is renewed on the old one. And a write that is confirmed on the old one came before any
// replica's reset on the new one.
import { ServicecutError } from '@servicecut/errors';
import type { Dial } from './connection.js';
import { gravest, Refusal } from './failure.js';
import type { Route } from './route.js';
import type { Node, Roll, Topology, Vote } from './topology.js';
import { Witness } from './witness.js';

export class VotedRoute implements Route {
  readonly #topology: Topology;
  #roll: Roll = { witnesses: [], size: 0 };
  #witnesses: Witness<Vote>[] = [];
  #primary: string | undefined;

  constructor(topology: Topology) {
    this.#topology = topology;
  }

  async locate(): Promise<Dial> {
    this.close();
    // The servers that the user named may all be gone by now, and so may those that we knew.
    this.#roll = await this.#callRoll(this.#roll.witnesses).catch(async () =>
      this.#callRoll(await this.#topology.seeds()),
    );
    this.#witnesses = this.#roll.witnesses.map(({ dial }) => new Witness(dial, this.#topology.vote));
    const { name, dial } = await this.#poll();
    this.#primary = name;
    return dial;
  }

  async confirm(): Promise<void> {
    if ((await this.#poll()).name === this.#primary) return;
    throw new ServicecutError('unavailable', 'another server has become the primary', { place: 'Redis' });
  }

  close(): void {
    for (const witness of this.#witnesses.splice(0)) witness.close();
  }

  async #callRoll(nodes: readonly Node[]): Promise<Roll> {
    const asked = nodes.map(({ dial }) => new Witness(dial, this.#topology.roll));
    try {
      return await Promise.any(asked.map((witness) => witness.ask()));
    } catch (error) {
      throw gravest((error as AggregateError).errors) ?? new Error('no server is known');
    } finally {
      for (const witness of asked) witness.close();
    }
  }

  /** Settles as soon as a majority agrees, so a silent minority costs nothing. */
  async #poll(): Promise<Node> {
    const { size } = this.#roll;
    const votes = new Map<string, string>();
    const count = async (witness: Witness<Vote>): Promise<Node> => {
      const { voter, primary } = await witness.ask();
      votes.set(voter, primary.name);
      if (2 * [...votes.values()].filter((name) => name === primary.name).length > size) return primary;
      throw new Error('no majority yet');
    };
    try {
      return await Promise.any(this.#witnesses.map(count));
    } catch (error) {
      const reason = gravest((error as AggregateError).errors);
      if (reason instanceof Refusal) throw reason;
      const problem = `no majority of the ${size} servers asked names the same primary`;
      throw new ServicecutError('unavailable', problem, { place: 'Redis' });
    }
  }
}
