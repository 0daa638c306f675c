/** What an accepted certificate establishes, and what it leaves open, in sentences. */
export interface Finding {
  readonly proved: string[];
  readonly notProved: string[];
}
