/** Levels of nesting in JSON, YAML, XML and GML. Real files use fewer than twenty. */
export const MOST_NESTING = 200;
