// BELATEDLY: each object is one unit of flow through its own decision points. From each it is either kept until the
// next, which costs nothing and takes room, or it leaves, and comes back with its next request's fetch at that cost.
// Requests and the arrivals that they would cause are merged into one order of events, each with a vertex.
import type { Program, Row } from '@servicecut/solver';
import type { Future } from './future.js';
import type { Schedule, Stay } from './schedule.js';

export interface Vertex {
  readonly id: number;
  readonly event: number;
  /** The position of the first request after this event. */
  readonly before: number;
  /** If it is an arrival, the request that would have begun the fetch; else -1. */
  readonly fetchedBy: number;
  /** Where the keep edge and the leave edge go; -1 for the sink. */
  keep: number;
  leave: number;
  leaveCost: number;
}

/** For each vertex, the share of its object that is kept from there. */
export type Flow = ArrayLike<number>;

export class FlowNetwork {
  /** In order of events. */
  readonly vertices: Vertex[] = [];
  /** Each object's first arrival, and what those fetches cost. */
  readonly sources: number[] = [];
  readonly fixedCost: number = 0;
  readonly #forced: boolean;
  readonly #eventCount: number;

  /** With `forced`, every arrival must stay until the next event, where it gets a vertex at which it may leave. */
  constructor({ ids, ticks, fetchTicks, next, delayOfMiss }: Future, forced: boolean) {
    const { vertices } = this;
    const latest = new Map<number, number>();
    const arrivalOf = new Int32Array(ids.length);
    /** The position of each vertex's object's last request so far. */
    const lastRequests: number[] = [];
    const add = (
      id: number,
      event: number,
      before: number,
      fetchedBy: number,
      position = lastRequests[latest.get(id) ?? -1],
    ): void => {
      const previous = vertices[latest.get(id) ?? -1];
      if (previous) previous.keep = vertices.length;
      latest.set(id, vertices.push({ id, event, before, fetchedBy, keep: -1, leave: -1, leaveCost: 0 }) - 1);
      lastRequests.push(position);
    };
    let [requested, landed, justArrived] = [0, 0, -1];
    for (let event = 0; landed < ids.length; event++) {
      const isArrival =
        requested === ids.length || (landed < requested && ticks[landed] + fetchTicks <= ticks[requested]);
      const position = isArrival ? landed++ : requested++;
      if (justArrived >= 0 && justArrived !== ids[position]) add(justArrived, event, requested, -1);
      if (isArrival) arrivalOf[position] = vertices.length;
      if (!latest.has(ids[position])) this.sources.push(position);
      add(ids[position], event, requested, isArrival ? position : -1, isArrival ? undefined : position);
      justArrived = forced && isArrival ? ids[position] : -1;
    }
    vertices.forEach((vertex, at) => {
      const again = next[lastRequests[at]];
      if (again >= 0) Object.assign(vertex, { leave: arrivalOf[again], leaveCost: delayOfMiss[again] });
    });
    this.fixedCost = this.sources.reduce((sum, position) => sum + delayOfMiss[position], 0);
    this.sources = this.sources.map((position) => arrivalOf[position]);
    this.#forced = forced;
    this.#eventCount = 2 * ids.length;
  }

  /** Columns: the keep edges, the leave edges, and the room in use after each event. */
  program(capacity: number): Omit<Program, 'integers'> {
    const { vertices } = this;
    const count = vertices.length;
    const row = (bound: number): { columns: number[]; values: number[]; lower: number; upper: number } => ({
      columns: [],
      values: [],
      lower: bound,
      upper: bound,
    });
    const put = (into: ReturnType<typeof row> | undefined, column: number, value: number): void => {
      into?.columns.push(column);
      into?.values.push(value);
    };
    const sources = new Set(this.sources);
    const balance = vertices.map((_, at) => row(sources.has(at) ? 1 : 0));
    const room = Array.from({ length: this.#eventCount }, () => row(0));
    // Only a share that was kept until an arrival's vertex may leave there: what has just been fetched must stay.
    const admissions = vertices.map((vertex) => (this.#mustStay(vertex) ? { ...row(0), lower: -1 } : undefined));
    vertices.forEach(({ event, keep, leave }, at) => {
      put(balance[at], at, 1);
      put(balance[at], count + at, 1);
      put(balance[leave], count + at, -1);
      put(admissions[at], count + at, 1);
      if (keep < 0) return;
      put(balance[keep], at, -1);
      put(admissions[keep], at, -1);
      put(room[event], at, -1);
      put(room[vertices[keep].event], at, 1);
    });
    room.forEach((each, event) => {
      put(each, 2 * count + event, 1);
      put(room[event + 1], 2 * count + event, -1);
    });
    return {
      cost: [...vertices.map(() => 0), ...vertices.map(({ leaveCost }) => leaveCost), ...room.map(() => 0)],
      upper: [...vertices.map(({ keep }) => (keep < 0 ? 0 : 1)), ...vertices.map(() => 1), ...room.map(() => capacity)],
      rows: [...balance, ...room, ...admissions.filter((each) => each !== undefined)] satisfies Row[],
    };
  }

  /** What the objects would cost with room for all: a weak bound, but one that needs no solver. */
  uncapacitatedCost(): number {
    const rest = new Float64Array(this.vertices.length);
    for (let at = rest.length - 1; at >= 0; at--) {
      const { keep, leave, leaveCost } = this.vertices[at];
      rest[at] = Math.min(leaveCost + (rest[leave] ?? 0), rest[keep] ?? Number.POSITIVE_INFINITY);
    }
    return this.sources.reduce((sum, source) => sum + rest[source], this.fixedCost);
  }

  /** The schedule that a whole flow describes, and the flow's cost. */
  toSchedule(flow: Flow): { schedule: Schedule; cost: number } {
    const schedule: Stay[] = [];
    let cost = this.fixedCost;
    for (const source of this.sources) {
      for (let arrival = source; arrival >= 0; ) {
        let last = arrival;
        while (flow[last] > 0.5) last = this.vertices[last].keep;
        if (last !== arrival)
          schedule.push({ fetchedBy: this.vertices[arrival].fetchedBy, until: this.vertices[last].before });
        cost += this.vertices[last].leaveCost;
        arrival = this.vertices[last].leave;
      }
    }
    return { schedule: schedule.sort((a, b) => a.fetchedBy - b.fetchedBy), cost };
  }

  /** The whole flow that a schedule describes. It has the schedule's cost. */
  toFlow(schedule: Schedule): Uint8Array {
    const untils = new Map(schedule.map(({ fetchedBy, until }) => [fetchedBy, until]));
    const flow = new Uint8Array(this.vertices.length);
    for (const source of this.sources) {
      for (let at = source; at >= 0; at = this.vertices[at].leave) {
        const arrival = at;
        const until = untils.get(this.vertices[at].fetchedBy) ?? 0;
        const isNeeded = ({ leave }: Vertex): boolean => leave >= 0 && this.vertices[leave].fetchedBy < until;
        for (
          ;
          isNeeded(this.vertices[at]) || (at === arrival && this.#mustStay(this.vertices[at]));
          at = this.vertices[at].keep
        )
          flow[at] = 1;
      }
    }
    return flow;
  }

  /** A whole flow near a fractional one: keep what it mostly keeps, and when that overfills, drop what it keeps least. */
  round(values: Flow, capacity: number): Uint8Array {
    const { vertices } = this;
    const flow = new Uint8Array(vertices.length);
    const shareKept = (at: number): number => values[at] / (values[at] + values[vertices.length + at] || 1);
    const [fetched, kept] = [new Set(this.sources), new Map<number, number>()];
    vertices.forEach((vertex, at) => {
      const wasKept = kept.delete(vertex.id);
      if (!wasKept && !fetched.has(at)) return;
      const mustStay = !wasKept && this.#mustStay(vertex);
      if (mustStay || shareKept(at) >= 0.5) kept.set(vertex.id, at);
      else fetched.add(vertex.leave);
      flow[at] = Number(kept.has(vertex.id));
      if (kept.size <= capacity) return;
      const weakest = [...kept.values()]
        .filter((each) => each !== at || !mustStay)
        .reduce((a, b) => (shareKept(b) < shareKept(a) ? b : a));
      flow[weakest] = 0;
      kept.delete(vertices[weakest].id);
      fetched.add(vertices[weakest].leave);
    });
    return flow;
  }

  #mustStay({ fetchedBy, keep }: Vertex): boolean {
    return this.#forced && fetchedBy >= 0 && keep >= 0;
  }
}
