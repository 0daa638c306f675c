import { isObject, type JsonObject } from '@servicecut/documents';
import type { Budget, Labels, Pod } from './export.js';

interface Term {
  readonly key: string;
  readonly operator: unknown;
  readonly values: readonly string[];
}

/** Undefined for a selector that is missing or invalid, since either selects nothing. */
function termsOf(selector: JsonObject | undefined): Term[] | undefined {
  if (!selector) return undefined;
  const { matchLabels, matchExpressions } = selector;
  const terms = [
    ...Object.entries(isObject(matchLabels) ? matchLabels : {}).map(([key, value]) => ({
      key,
      operator: 'In',
      values: [String(value)],
    })),
    ...(Array.isArray(matchExpressions) ? matchExpressions : []).map((term) => ({
      key: String(term?.key),
      operator: term?.operator,
      values: Array.isArray(term?.values) ? term.values.map(String) : [],
    })),
  ];
  const isValid = ({ operator, values }: Term): boolean =>
    (values.length > 0 ? ['In', 'NotIn'] : ['Exists', 'DoesNotExist']).includes(String(operator));
  return terms.every(isValid) ? terms : undefined;
}

function holds({ key, operator, values }: Term, labels: Labels): boolean {
  const has = Object.hasOwn(labels, key);
  if (operator === 'Exists' || operator === 'DoesNotExist') return has === (operator === 'Exists');
  return (has && values.includes(String(labels[key]))) === (operator === 'In');
}

/** The pods of one namespace, indexed by a label when a budget first asks for it. */
class Namespace {
  readonly pods: Pod[] = [];
  readonly #byLabel = new Map<string, Map<string, Pod[]>>();

  having({ key, values }: Term): Pod[] {
    let index = this.#byLabel.get(key);
    if (!index) {
      index = new Map();
      this.#byLabel.set(key, index);
      for (const pod of this.pods) {
        const value = Object.hasOwn(pod.labels, key) ? String(pod.labels[key]) : undefined;
        if (value !== undefined && !index.get(value)?.push(pod)) index.set(value, [pod]);
      }
    }
    return values.length === 1
      ? (index.get(values[0]) ?? [])
      : [...new Set(values)].flatMap((value) => index.get(value) ?? []);
  }

  /** Tests only the pods that have the rarest label asked for, so that the work is not pods times budgets. */
  select(terms: readonly Term[]): Pod[] {
    const candidates = terms.filter(({ operator }) => operator === 'In').map((term) => this.having(term));
    const fewest = candidates.reduce((a, b) => (b.length < a.length ? b : a), this.pods);
    return fewest.filter(({ labels }) => terms.every((term) => holds(term, labels)));
  }
}

/** The pods that each budget selects. */
export function selectPods(budgets: readonly Budget[], pods: readonly Pod[]): Pod[][] {
  const namespaces = new Map(budgets.map(({ namespace }) => [namespace, new Namespace()]));
  for (const pod of pods) namespaces.get(pod.namespace)?.pods.push(pod);
  return budgets.map(({ namespace, selector }) => {
    const terms = termsOf(selector);
    return terms ? (namespaces.get(namespace) as Namespace).select(terms) : [];
  });
}
